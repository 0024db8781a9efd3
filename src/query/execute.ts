/** Running the provider of a red node. */
import { UNKNOWN_KEY } from "../depgraph/node.js";
import { Attempt } from "./attempt.js";
import { complete, completeDeferred, holdsValue } from "./complete.js";
import { CannotForce, DepthLimitError, SUSPENDED } from "./errors.js";
import type { Job } from "./job.js";
import { describe, keyOf, type Kind, kindOf } from "./kind.js";
import type { Scheduler } from "./scheduler.js";

export function execute(scheduler: Scheduler, job: Job): void {
  const { node } = job;
  const { definition, name } = kindOf(node);
  const key = keyOf(node);
  job.red = true;
  if (definition === undefined) {
    return scheduler.fail(job, new CannotForce(`no query named ${name} is declared`));
  }
  if (key === UNKNOWN_KEY) {
    return scheduler.fail(job, new CannotForce(`the keys of ${name} are opaque`));
  }
  if (definition.depthLimit !== undefined && job.nesting > definition.depthLimit) {
    return scheduler.fail(job, new DepthLimitError(describe(job.outermost!), job.nesting));
  }

  const attempt = new Attempt(scheduler, job);
  try {
    if (job.deferred !== undefined) {
      job.deferred(attempt);
      if (attempt.current) completeDeferred(scheduler, attempt);
    } else if (definition.isInput) {
      if (!definition.initial) throw new Error(`input ${name} was not set, when ${describe(node)}`);
      const value = definition.initial(key, attempt);
      if (job.forValue && !definition.mirrors && !holdsValue(node, value))
        throw new Error(`the stored value of input ${name} is lost; set it again`);
      accept(scheduler, attempt, value);
    } else if (definition.extern?.when(key)) {
      accept(scheduler, attempt, definition.extern.provide(attempt, key));
    } else if (definition.provide !== undefined) {
      accept(scheduler, attempt, definition.provide(attempt, key));
    } else {
      scheduler.addToBatch(job);
    }
  } catch (error) {
    reject(scheduler, attempt, error);
  }
}

export function executeBatch(scheduler: Scheduler, kind: Kind, jobs: readonly Job[]): void {
  const attempts = jobs.filter((job) => !job.done).map((job) => new Attempt(scheduler, job));
  const rejectAll = (error: unknown): void => {
    for (const attempt of attempts) {
      // One call's read had to wait, and took the others with it: they go into the next batch.
      if (error === SUSPENDED && attempt.current) scheduler.addToBatch(attempt.job);
      else reject(scheduler, attempt, error);
    }
  };
  const acceptAll = (results: readonly unknown[]): void => {
    if (results.length !== attempts.length) {
      throw new Error(`${kind.name} gave ${results.length} results for ${attempts.length} keys`);
    }
    attempts.forEach((attempt, i) => accept(scheduler, attempt, results[i]));
  };
  try {
    const calls = attempts.map((cx) => ({ cx, key: cx.job.node.key }));
    const results = kind.definition!.provideBatch!(calls);
    if (results instanceof Promise) results.then(acceptAll).catch(rejectAll);
    else acceptAll(results);
  } catch (error) {
    rejectAll(error);
  }
}

function accept(scheduler: Scheduler, attempt: Attempt, result: unknown): void {
  if (result instanceof Promise) {
    result.then(
      (value) => accept(scheduler, attempt, value),
      (error) => reject(scheduler, attempt, error),
    );
  } else if (attempt.current) {
    complete(scheduler, attempt, result);
  }
}

function reject(scheduler: Scheduler, attempt: Attempt, error: unknown): void {
  if (attempt.current) scheduler.fail(attempt.job, error);
}
