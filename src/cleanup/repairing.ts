export { judgeAndRepair, placeRepaired } from "../routing/repairing.ts";
