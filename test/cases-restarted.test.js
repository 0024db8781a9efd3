import { playCases } from "./support/cases.js";

playCases("restarted");
