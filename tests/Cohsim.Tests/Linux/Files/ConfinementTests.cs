using System.Net.Sockets;
using Cohsim.Engine;
using Cohsim.Guest.Linux;
using static Cohsim.Tests.Linux.Files.FileRig;

namespace Cohsim.Tests.Linux.Files;

public sealed class ConfinementTests : IDisposable
{
    private readonly HostFolders _host = new();

    public void Dispose() => _host.Dispose();

    [Theory]
    [InlineData("../private/")]
    [InlineData("HOST/project/private/")]
    [InlineData("../data/../private/")]
    [InlineData("/cohsim/private/")]
    [InlineData("/proc/self/cwd/../private/")]
    [InlineData("/proc/self/root/HOST/project/private/")]
    [InlineData("relative/")]
    [InlineData("absolute/")]
    [InlineData("made/")]
    [InlineData("/tmp/made/")]
    public void What_lies_outside_is_refused_alike_whether_or_not_it_exists(string way)
    {
        _host.Link("project/run/relative", "../private");
        _host.Link("project/run/absolute", _host["project/private"]);
        string[] before = _host.Snapshot("project/private");
        way = way.Replace("HOST", _host.Root);

        foreach (string path in (string[])[way + "secret", way + "nothing"])
        {
            using var rig = new FileRig(_host.Program);
            rig.Call("symlinkat", "../private", Here, "made");
            rig.Call("symlinkat", _host["project/private"], Here, "/tmp/made");
            Assert.Equal("ENOENT", rig.Read(path));
            Assert.All(Changes(rig, path), error => Assert.Equal(Errno.ENOENT, error));
            Assert.Contains("--dir", Assert.Single(rig.Notices));
            Assert.Contains(path, rig.Notices[0]);
        }

        Assert.Equal(before, _host.Snapshot("project/private"));
    }

    [Fact]
    public void Nothing_is_created_beside_a_granted_directory_even_through_a_dangling_link()
    {
        _host.Link("project/run/dangling", "../new");
        using var rig = new FileRig(_host.Program);
        Assert.Equal(Errno.EACCES, rig.Write("../new", "x"));
        Assert.Equal(Errno.EACCES, rig.Write("dangling", "x"));
        Assert.Equal(Errno.EACCES, rig.Try("mkdirat", Here, "../new", Mode755));
        Assert.Equal(Errno.EACCES, rig.Try("renameat2", Here, "input", Here, "../new", 0));
        Assert.Equal(Errno.EACCES, rig.Try("renameat2", Here, "../run", Here, "../new", 0));
        Assert.Equal(Errno.EPERM, rig.Try("fchmodat", Here, "..", 0));
        Assert.False(Path.Exists(_host["project/new"]));
    }

    [Theory]
    [InlineData("/lib/")]
    [InlineData("tools/sysroot/lib/")]
    [InlineData("link/")]
    public void The_sysroot_stays_read_only_inside_a_writable_directory(string way)
    {
        _host.Put("project/run/tools/sysroot/lib/libc.so.6", "libc");
        _host.Link("project/run/link", "tools/sysroot/lib");
        string[] before = _host.Snapshot("project/run/tools");
        using var rig = new FileRig(_host.Program with { Sysroot = _host["project/run/tools/sysroot"] });

        long descriptor = rig.Open(way + "libc.so.6");
        Assert.Equal("libc", rig.Read(way + "libc.so.6"));
        foreach (string path in (string[])[way + "libc.so.6", way + "new", $"/proc/self/fd/{descriptor}"])
        {
            Assert.Equal(Errno.EROFS, rig.Write(path, "x"));
            Assert.DoesNotContain(Errno.None, Changes(rig, path));
        }

        Assert.Equal(Errno.EROFS, rig.Try("fchmod", descriptor, 0));
        Assert.Equal(Errno.EBUSY, rig.Try("renameat2", Here, "tools/sysroot", Here, "moved", 0));
        Assert.Equal(Errno.EBUSY, rig.Try("renameat2", Here, "tools", Here, "moved", 0));
        Assert.Equal(before, _host.Snapshot("project/run/tools"));
    }

    [Fact]
    public void A_sysroot_that_is_also_granted_is_read_only()
    {
        using var rig = new FileRig(_host.Program with { Directories = [_host["sysroot"]] });
        Assert.Equal(Errno.EROFS, rig.Write(_host["sysroot/lib/libc.so.6"], "x"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_open_directory_does_not_follow_a_link_that_takes_its_place(bool byTheGuest)
    {
        Directory.CreateDirectory(_host["project/run/folder"]);
        using var rig = new FileRig(_host.Program);
        long folder = rig.Open("folder");
        if (byTheGuest)
        {
            Assert.Equal(Errno.None, rig.Try("unlinkat", Here, "folder", 0x200));
            Assert.Equal(Errno.None, rig.Try("symlinkat", "../private", Here, "folder"));
        }
        else
        {
            Directory.Delete(_host["project/run/folder"]);
            _host.Link("project/run/folder", "../private");
        }

        Assert.Equal("ENOENT", rig.Read("secret", folder));
        Assert.Equal("ENOENT", rig.Read($"/proc/self/fd/{folder}/secret"));
        Assert.Equal(Errno.ENOENT, rig.Write("new", "x", folder));
        Assert.Equal(Errno.ENOENT, rig.Try("getdents64", folder, new byte[512], 512));
        Assert.Equal(Errno.ENOENT, rig.Try("fchmod", folder, 0));
    }

    [Fact]
    public void Random_calls_never_read_or_change_what_is_not_theirs()
    {
        string[] names = ["a", "b", "a", "b", "..", "..", ".", "private", "secret", "data", "run", "lib", "libc.so.6", "sysroot"];
        string[] starts =
            ["", "", "", "", "../", "/", "/tmp/", "/proc/self/fd/3/", "/cohsim/", _host.Root + "/", _host["project/"]];
        string[] before = [.. _host.Snapshot("project/private"), .. _host.Snapshot("sysroot")];
        var random = new SeededRandom(1, "confinement");
        string AnyPath() =>
            starts[random.Below(starts.Length)]
                + string.Join('/', Enumerable.Range(0, 1 + random.Below(3)).Select(_ => names[random.Below(names.Length)]));

        using var rig = new FileRig(_host.Program);
        int[] successes = new int[8];
        for (int step = 0; step < 20_000; step++)
        {
            int directory = random.Below(2) == 0 ? Here : 3 + random.Below(3), kind = random.Below(successes.Length);
            Errno error = kind switch
            {
                0 => rig.Try("mkdirat", directory, AnyPath(), Mode755),
                1 => rig.Try("symlinkat", AnyPath(), directory, AnyPath()),
                2 => rig.Try("renameat2", directory, AnyPath(), Here, AnyPath(), 0),
                3 => rig.Try("linkat", directory, AnyPath(), Here, AnyPath(), 0x400),
                4 or 5 => rig.Try("unlinkat", directory, AnyPath(), kind == 4 ? 0 : 0x200),
                6 => rig.Write(AnyPath(), "changed", directory),
                _ => rig.Try("close", 3 + random.Below(3)) | rig.Try("openat", Here, AnyPath(), 0x1_0000),
            };
            if (error == Errno.None) successes[kind]++;
            Assert.NotEqual("secret", rig.Read(AnyPath(), directory));
        }

        Assert.DoesNotContain(0, successes);
        Assert.Equal(before, (string[])[.. _host.Snapshot("project/private"), .. _host.Snapshot("sysroot")]);
        Assert.Equal(["data", "private", "run"],
            Directory.GetFileSystemEntries(_host["project"]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void The_C_librarys_probing_draws_no_notice()
    {
        using var rig = new FileRig(_host.Program);
        string[] probes =
        [
            "/etc/ld.so.preload", "/etc/ld.so.cache", "/lib/riscv64-linux-gnu/tls/libc.so.6", "/usr/lib/riscv64-linux-gnu",
            "/opt/runpath/tls/libm.so.6", "/opt/runpath/tls", "/etc/localtime", "/usr/lib/locale/locale-archive",
        ];
        Assert.All(probes, path => Assert.Equal("ENOENT", rig.Read(path)));
        Assert.Empty(rig.Notices);
    }

    [Fact]
    public void Notices_are_few_and_cannot_steer_the_terminal()
    {
        using var rig = new FileRig(_host.Program);
        for (int i = 0; i < 100; i++) rig.Read($"/nowhere/\e[2J{i}");
        Assert.Equal(5, rig.Notices.Count);
        Assert.StartsWith("'/nowhere/?[2J0'", rig.Notices[0]);
    }

    [Fact]
    public void A_file_sought_in_the_untouched_tmp_draws_a_notice()
    {
        using var rig = new FileRig(Program);
        Assert.Equal("ENOENT", rig.Read("/tmp/input"));
        Assert.Contains("--dir", Assert.Single(rig.Notices));
    }

    [Fact]
    public void A_socket_file_is_not_opened_and_an_empty_file_is()
    {
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(_host["far/s"]));
        _host.Put("far/empty", "");
        using var rig = new FileRig(_host.Program);
        Assert.Equal(("ENXIO", ""), (rig.Read(_host["far/s"]), rig.Read(_host["far/empty"])));
    }

    [Fact]
    public void The_guest_leaves_no_set_user_id_file()
    {
        using var rig = new FileRig(_host.Program);
        Assert.Equal(Errno.None, rig.Try("fchmodat", Here, "input", (int)(UnixFileMode.SetUser | UnixFileMode.UserRead)));
        Assert.Equal(UnixFileMode.UserRead, new FileInfo(_host["project/run/input"]).UnixFileMode);
    }

    private static Errno[] Changes(FileRig rig, string path) =>
    [
        rig.Write(path, "x"),
        rig.Try("truncate", path, 0),
        rig.Try("fchmodat", Here, path, 0),
        rig.Try("utimensat", Here, path, 0, 0),
        rig.Try("linkat", Here, path, Here, "second-name", 0x400),
        rig.Try("linkat", Here, "input", Here, path, 0),
        rig.Try("symlinkat", "input", Here, path),
        rig.Try("mkdirat", Here, path, Mode755),
        rig.Try("renameat2", Here, path, Here, "taken", 0),
        rig.Try("renameat2", Here, "input", Here, path, 0),
        rig.Try("unlinkat", Here, path, 0),
    ];
}
