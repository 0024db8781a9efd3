import { playCases } from "./support/cases.js";

playCases("without a daemon");
