import "./reports.css";

export { FigureDialog } from "./FigureDialog";
export { MeasureDialog } from "./MeasureDialog";
