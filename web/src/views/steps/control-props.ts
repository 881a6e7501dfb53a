/** What every parameter's control is given. */

import type { Shape, StageInfo } from "../../engine/protocol";
import type { Parameter } from "../../engine/site";
import type { Axis } from "../../state/job/settings";
import type { Step } from "../../state/job/step";

export interface Given {
  /** As it reads on its input. */
  step: Step;
  parameter: Parameter;
  input: Shape | null;
  output: StageInfo | null;
}

export interface ControlProps extends Given {
  value: unknown;
  axis: Axis;
  set: (value: unknown, isGesture?: boolean) => void;
  /** For the field that the label and the explanation belong to. */
  field: { id: string; "aria-describedby": string };
}
