import type { CommandSpec } from "../option.ts";
import { DOCKERIZE } from "./dockerize.ts";
import { GEN } from "./gen.ts";
import { PROBE } from "./probe.ts";
import { STATUS } from "./status.ts";

export const SUBCOMMANDS: readonly CommandSpec[] = [PROBE, STATUS, DOCKERIZE, GEN];
