/** Declaring inputs and queries. A declaration is plain data; any number of engines may run it. */

/** A zero-based line, and a zero-based column in UTF-16 code units. */
export interface Position {
  readonly line: number;
  readonly character: number;
}

export interface Diagnostic {
  readonly message: string;
  /** "error" when left out. */
  readonly category?: "error" | "warning" | "suggestion" | "message";
  readonly code?: number;
  /** Printed before the code, as "TS" is in TS2322. */
  readonly source?: string;
  readonly file?: string;
  readonly start?: Position;
  readonly end?: Position;
  /** The source lines that the span covers, for showing it in context. */
  readonly lines?: readonly { readonly line: number; readonly text: string }[];
  readonly tags?: readonly ("unnecessary" | "deprecated")[];
  readonly related?: readonly Diagnostic[];
}

/** A class whose one instance was handed to the engine with `provide`. */
export type Service<T> = abstract new (...args: never[]) => T;

/**
 * What a provider may do. Everything that it learns through here becomes an edge. It takes no type
 * parameter, because that would fix a query's result type before its provider could be read.
 */
export interface Context {
  /**
   * The value of another query. If that has to be waited for, this run of the provider is
   * abandoned and repeated when the value is there.
   */
  get<K, R>(query: Readable<K, R>, key: K): R;
  /** As `get`, but all at once: they run side by side, and make one batch. */
  getAll<K, R>(query: Readable<K, R>, keys: readonly K[]): R[];
  /** As `get`, for an asynchronous provider: it waits, and nothing is repeated. */
  fetch<K, R>(query: Readable<K, R>, key: K): Promise<R>;
  /** Whoever relies on this node also relies on that one. Such edges may form cycles. */
  expose<K, R>(query: Readable<K, R>, key: K): void;
  /** Depends on a node and on all that it exposes, however deep, without using any value. */
  reliesOn<K, R>(query: Readable<K, R>, key: K): void;
  /** Stores a diagnostic with this node, to be replayed for as long as it is green. */
  report(diagnostic: Diagnostic): void;
  /**
   * Records more reads after the value has been handed out, when `engine.settle()` is called. If
   * an input changes before that, the node is red.
   */
  later(record: (cx: Context) => void): void;
  /** This node's value from its last run, if that is still at hand. Name the node's own query. */
  previous<K, R>(own: Readable<K, R>): R | undefined;
  /**
   * The last value of another query, even if its reads have changed, as long as nothing that it
   * relies on is known to have. It makes no edge, so it may only serve to decide on `keepReach`.
   */
  peek<K, R>(query: Readable<K, R>, key: K): R | undefined;
  /**
   * Promises that the new value is as good as the old one to those who rely on this node. They
   * stay green, and the node goes on exposing what it exposed before.
   */
  keepReach(): void;
  service<T>(service: Service<T>): T;
  /** Fires when the result is no longer wanted. */
  readonly signal: AbortSignal;
}

export type Provider<K, V> = (cx: Context, key: K) => V | Promise<V>;

export interface BatchCall<K> {
  readonly cx: Context;
  readonly key: K;
}

interface Common<K> {
  /** Unique within an engine. Stored results are filed under it. */
  readonly name: string;
  /** What the node does, for errors and explanations: "parsing a.md". */
  readonly describe?: (key: K) => string;
  /** Change it when the provider changes: results stored under another version are red. */
  readonly version?: number | string;
}

export interface InputOptions<K, V> extends Common<K> {
  /** The value of a key that has not been set. Without it, reading such a key is an error. */
  readonly initial?: (key: K, cx: Pick<Context, "service">) => V;
  /** `initial` always gives the current value, so a key that nothing reads may be forgotten. */
  readonly mirrors?: boolean;
}

interface Modifiers<K, V> extends Common<K> {
  /** Whether the value is stored, beside its fingerprint. The default is true. */
  readonly cacheOnDisk?: boolean | ((key: K) => boolean);
  /** Runs again in every revision: for a provider that looks at the world itself. */
  readonly evalAlways?: boolean;
  /** The value is neither fingerprinted nor stored. It may be anything, and every run changes it. */
  readonly noHash?: boolean;
  /**
   * Brought up to date as soon as a revision starts, so that an edit that leaves it unchanged
   * never visits its readers. It may read only inputs and other eager queries.
   */
  readonly eager?: boolean;
  /** How deep queries that have a limit may nest. */
  readonly depthLimit?: number;
  /** The value to take when the node is part of a cycle. */
  readonly onCycle?: (key: K, cycle: readonly string[], cx: Pick<Context, "report">) => NoInfer<V>;
  /** For keys that are not JSON data: a stable name. Such a node cannot be forced from its hash. */
  readonly opaqueKey?: (key: K) => string;
  /** The provider for keys outside the project. */
  readonly extern?: {
    readonly when: (key: K) => boolean;
    readonly provide: Provider<K, NoInfer<V>>;
  };
}

/** No part of the public API. */
export interface InternalOptions<V> {
  /**
   * As `eager`, for a cheap query that also reads others that are not. If none of those is dirty, it is
   * brought up to date after the eager ones. Whatever lies between two shields must be a shield too.
   */
  readonly shields?: boolean;
  /** For large values that are at hand in a serial form anyway. That form is what is fingerprinted and stored. */
  readonly serial?: Serial<NoInfer<V>>;
  /** Each value comes from `hashOf`, and so serves as its own fingerprint. */
  readonly isHash?: boolean;
}

export interface Serial<V> {
  /** Plain data, which differs for any two values that do. */
  write(value: V): unknown;
  /** Undefined for what another version has stored. */
  read(stored: unknown): V | undefined;
}

type BatchResults<V> = readonly (V | Promise<V>)[];

export type QueryOptions<K, V> = Modifiers<K, V> &
  (
    | { readonly provide: Provider<K, V>; readonly provideBatch?: undefined }
    | {
        /**
         * Gets all the red keys of a round, and returns a result for each, in their order. Give
         * each call an async function of its own, or a read that has to wait repeats them all.
         */
        readonly provideBatch: (
          calls: readonly BatchCall<K>[],
        ) => BatchResults<V> | Promise<BatchResults<V>>;
        readonly provide?: undefined;
      }
  );

declare const signature: unique symbol;

/** An input or a query, from keys of type K to values of type V. */
export interface Readable<K, V> {
  readonly name: string;
  readonly [signature]?: (key: K) => V;
}

export interface Input<K, V> extends Readable<K, V> {
  readonly isInput: true;
}

export interface Query<K, V> extends Readable<K, V> {
  readonly isInput: false;
}

export type AnyQuery = Readable<never, unknown>;

export function defineInput<K, V>(options: InputOptions<K, V>): Input<K, V> {
  return { ...named(options), isInput: true };
}

export function defineQuery<K = void, V = unknown>(options: QueryOptions<K, V>): Query<K, V> {
  const { name, provide, provideBatch } = named(options);
  if ((provide === undefined) === (provideBatch === undefined)) {
    throw new TypeError(`query ${name} needs either provide or provideBatch`);
  }
  return { ...options, isInput: false };
}

function named<T extends { name: string }>(options: T): T {
  if (typeof options.name === "string" && /^[\w.-]+$/.test(options.name)) return options;
  throw new TypeError(`a query's name takes letters, digits, _ . and -, not "${options.name}"`);
}
