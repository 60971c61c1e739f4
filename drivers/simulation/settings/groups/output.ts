import { interval, logical, minutes, real, toggle, whole } from "../setting.js";

export const OPARAM = {
  IFTAPE: toggle(1, "Output of the forecast"),
  TAPFRQ: real(60, "Interval between output times", interval),
  BUFFRQ: real(0, "Interval at which output moves to a new file; never if below TAPFRQ", minutes),
  IFREST: logical(false, "Restart the model"),
  IXTIMR: real(720, "Forecast time to restart from", minutes),
  IFSAVE: logical(false, "Write restart data"),
  SAVFRQ: real(180, "Interval between restart data", minutes),
  IFPRT: toggle(0, "Printing of each field's range and a sample column"),
  PRTFRQ: real(180, "Interval between those prints", minutes),
  MASCHK: whole(0, "Interval between prints of the air and water budgets; 0 for never", minutes),
};
