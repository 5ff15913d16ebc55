/** What every worker thread is started with. */
export const THREAD_OPTIONS = {
  execArgv: [], // a thread must not inherit the caller's flags, such as --eval
  // By default V8 reserves 512 MB of address space for each thread's machine code, which soon exhausts `ulimit -v`.
  resourceLimits: { codeRangeSizeMb: 64 },
};
