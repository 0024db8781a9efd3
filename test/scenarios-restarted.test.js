import { playScenarios } from "./support/scenarios.js";

playScenarios(["-p", ".", "--pretty", "false"], (project) => project.stop());
