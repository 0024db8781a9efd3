export const HELP = `regreen: the answer of tsc, rechecked by declaration

Usage: regreen <command> [-p path] [options] [compiler flags]
       regreen-tsc [the arguments of tsc]

  check                    what tsc --noEmit prints
  build                    what tsc prints and writes
  lsp --stdio              a language server for the whole project's errors

  start | stop | restart   the project's daemon; a check starts it by itself
  status                   whether it runs, and how much it has checked
  clean                    stop it, and remove its cache
  cache stats              what is stored
  cache export FILE        write the cache to a file
  cache import FILE        replace the cache by such a file
  cache push | pull        send the cache to the team's server, or fetch the nearest commit's

  explain [file]           what the last change rechecked, and why
  impact <file>[#name]     what a change to it would recheck
  graph [filter]           the dependency graph; --format dot, json or html
  query <name> [key]       run one query
  force <kind:hash>        run a node again from its hash

Options:
  -p, --project path       a tsconfig.json or its folder; the default is the nearest one
  -b, --build [paths]      take in referenced projects, as tsc -b does
  -w, --watch              stay, and report after each change
  --typescript WHICH       "bundled" or a path, for another compiler than the project's own
  --pretty true|false      colours and source context
  --json                   structured output; with --watch, one object a line
  --no-daemon              use the same cache from this one process
  --verify                 also do everything from scratch, and compare
  --timings                time, runs, cache hits and disk loads for each query
  --profile FILE           write a trace that Perfetto opens
  --limit N                how many files explain shows (20)
  --all                    impact lists every file, not the first 20
  --idle-timeout SECONDS   when a daemon that this starts exits unused (3600; 0 for never)
  --frontend MODULE        host another language's front end
  -h, --help               this text
  -v, --version            regreen's version; under -b, -v is tsc's --verbose
`;
