namespace Cohsim.Guest.Linux;

/// <summary>The calls about users, groups and other processes, in a world of one unprivileged user and one process.</summary>
internal static class IdentityCalls
{
    private const int Id = IProcessFacts.UserId, ProcessId = IProcessFacts.ProcessId;

    public static void Register(SystemCallTable table)
    {
        void Add(string names, SystemCallHandler handler)
        {
            foreach (string name in names.Split(' ')) table.Add(name, handler);
        }

        Add("getpid", _ => ProcessId);
        Add("getppid", _ => IProcessFacts.ParentId);
        Add("getpgid getsid", call => call.Int(0) is 0 or ProcessId ? ProcessId : -Errno.ESRCH);
        Add("setpgid", call => call.Int(0) is 0 or ProcessId && call.Int(1) is 0 or ProcessId ? 0 : -Errno.EPERM);
        Add("getuid geteuid getgid getegid setfsuid setfsgid", _ => Id);
        Add("getresuid getresgid", async call =>
        {
            for (int i = 0; i < 3; i++) await call.WriteValue(call[i], Id);
            return 0;
        });
        Add("getgroups", call => call.Int(0) < 0 ? -Errno.EINVAL : 0);
        Add("setuid setgid", call => call.Int(0) == Id ? 0 : -Errno.EPERM);
        Add("setreuid setregid", call => KeepIds(call, 2));
        Add("setresuid setresgid", call => KeepIds(call, 3));
        Add("setsid setgroups sethostname setdomainname", _ => -Errno.EPERM);
        Add("wait4 waitid", _ => -Errno.ECHILD);
        Add("execve execveat", call =>
        {
            call.Notice("the program tried to exec another, which fails with ENOSYS: Cohsim runs only the one it was given");
            return -Errno.ENOSYS;
        });
        Add("socket socketpair", call =>
        {
            call.Notice("the program tried to open a socket, which fails with EAFNOSUPPORT: the guest has no network");
            return -Errno.EAFNOSUPPORT;
        });
        Add("bind listen accept accept4 connect getsockname getpeername sendto recvfrom setsockopt getsockopt shutdown "
            + "sendmsg recvmsg sendmmsg recvmmsg", _ => -Errno.ENOTSOCK);
    }

    private static long KeepIds(SystemCall call, int count) =>
        call.Arguments.Take(count).All(id => (int)id is -1 or Id) ? 0 : -Errno.EPERM;
}
