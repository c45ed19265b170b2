/** Linux's system calls, as [x86-64, arm64]. */
const NUMBERS = {
  close: [3, 57],
  dup3: [292, 24],
  epoll_create1: [291, 20],
  epoll_ctl: [233, 21],
  epoll_pwait: [281, 22],
  execve: [59, 221],
  exit: [60, 93],
  faccessat: [269, 48],
  fchown: [93, 55],
  fcntl: [72, 25],
  getgid: [104, 176],
  getgroups: [115, 158],
  getpgid: [121, 155],
  getuid: [102, 174],
  inotify_add_watch: [254, 27],
  inotify_init1: [294, 26],
  inotify_rm_watch: [255, 28],
  ioctl: [16, 29],
  kill: [62, 129],
  listxattr: [194, 11],
  openat: [257, 56],
  pipe2: [293, 59],
  ppoll: [271, 73],
  prctl: [157, 167],
  pread64: [17, 67],
  prlimit64: [302, 261],
  read: [0, 63],
  rt_sigaction: [13, 134],
  rt_sigprocmask: [14, 135],
  setgroups: [116, 159],
  setpgid: [109, 154],
  setresgid: [119, 149],
  setresuid: [117, 147],
  signalfd4: [289, 74],
  splice: [275, 76],
  statfs: [137, 43],
  tgkill: [234, 131],
  umask: [95, 166],
  wait4: [61, 260],
  write: [1, 64],
} as const;

export type SyscallName = keyof typeof NUMBERS;

export function syscallNumber(name: SyscallName): number {
  return NUMBERS[name][Deno.build.arch === "x86_64" ? 0 : 1];
}
