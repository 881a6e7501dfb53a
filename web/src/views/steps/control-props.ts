/** What every parameter's control is given. */

import type { ImageInfo, StageInfo } from "../../engine/protocol";
import type { Parameter } from "../../engine/site";
import type { Step } from "../../state/step";

export interface Given {
  step: Step;
  parameter: Parameter;
  input: ImageInfo | StageInfo | null;
  output: StageInfo | null;
}

export interface ControlProps extends Given {
  value: unknown;
  /** The number of levels that the step works on. */
  levels: number;
  set: (value: unknown, isGesture?: boolean) => void;
  /** For the field that the label and the explanation belong to. */
  field: { id: string; "aria-describedby": string };
}
