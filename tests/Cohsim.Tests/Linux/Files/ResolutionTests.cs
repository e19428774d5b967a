using Cohsim.Engine;
using Cohsim.Guest.Linux;
using static Cohsim.Tests.Linux.Files.FileRig;

namespace Cohsim.Tests.Linux.Files;

public sealed class ResolutionTests : IDisposable
{
    private readonly HostFolders _host = new();

    public void Dispose() => _host.Dispose();

    [Theory]
    [InlineData("input", "input")]
    [InlineData(".//./input", "input")]
    [InlineData("../run/input", "input")]
    [InlineData("/cohsim/work/input", "input")]
    [InlineData("HOST/project/run/input", "input")]
    [InlineData("../data/table", "table")]
    [InlineData("/cohsim/work/../data/table", "table")]
    [InlineData("HOST/project/data/table", "table")]
    [InlineData("../../far/away", "away")]
    [InlineData("/cohsim/data/table", "table")]
    [InlineData("/far/away", "away")]
    [InlineData("/lib/libc.so.6", "libc")]
    [InlineData("/../../lib/../lib/libc.so.6", "libc")]
    [InlineData("HOST/sysroot/lib/libc.so.6", "libc")]
    [InlineData("/proc/self/cwd/input", "input")]
    [InlineData("/proc/self/exe", "the program")]
    [InlineData("", "ENOENT")]
    [InlineData("missing", "ENOENT")]
    [InlineData("missing/../input", "ENOENT")]
    [InlineData("input/", "ENOTDIR")]
    [InlineData("input/../input", "ENOTDIR")]
    [InlineData(".", "EISDIR")]
    public void A_path_leads_where_the_user_expects(string path, string expected)
    {
        using var rig = new FileRig(_host.Program);
        Assert.Equal(expected, rig.Read(path.Replace("HOST", _host.Root)));
        Assert.Empty(rig.Notices);
    }

    [Fact]
    public void What_the_guest_writes_arrives_on_the_host()
    {
        using var rig = new FileRig(_host.Program);
        foreach (string path in (string[])["größe", "../data/a", _host["far/b"], "/cohsim/data/c"])
            Assert.Equal(Errno.None, rig.Write(path, "result"));
        foreach (string path in (string[])["project/run/größe", "project/data/a", "far/b", "project/data/c"])
            Assert.Equal("result", File.ReadAllText(_host[path]));
    }

    [Fact]
    public void Links_lead_from_one_granted_directory_to_another()
    {
        _host.Link("project/run/near", "../data");
        _host.Link("project/run/distant", _host["far/away"]);
        _host.Link("project/run/loop", "loop");
        using var rig = new FileRig(_host.Program);
        Assert.Equal(["table", "input", "away", "ELOOP"],
            ((string[])["near/table", "near/../run/input", "distant", "loop"]).Select(p => rig.Read(p)));
    }

    [Fact]
    public void A_directory_that_was_granted_through_links_has_all_its_names()
    {
        _host.Link("scratch", "far");
        _host.Link("project/run/big", _host["scratch"]);
        using var rig = new FileRig(_host.Program with { Directories = [_host["project/run/big"]] });
        foreach (string path in (string[])["big/away", _host["scratch/away"], _host["far/away"]])
            Assert.Equal("away", rig.Read(path));
    }

    [Fact]
    public void Absolute_links_in_the_sysroot_stay_in_it()
    {
        _host.Put("sysroot/usr/lib/real.so", "real");
        _host.Link("sysroot/lib/absolute.so", "/usr/lib/real.so");
        _host.Link("sysroot/lib/climbing.so", "../../../../usr/lib/real.so");
        _host.Link("sysroot/lib/leaving.so", _host["project/private/secret"]);
        using var rig = new FileRig(_host.Program);
        Assert.Equal("real"u8.ToArray(), rig.Files.ReadAllBytes("/lib/absolute.so"));
        Assert.Equal("real", rig.Read("/lib/climbing.so"));
        Assert.Equal("real", rig.Read("absolute.so", rig.Open("/lib")));
        Assert.Null(rig.Files.ReadAllBytes("/lib/leaving.so"));
    }

    [Fact]
    public void Nothing_shows_where_the_user_stands_or_when_the_files_were_made()
    {
        _host.Put("elsewhere/much/deeper/input", "input");
        File.SetLastWriteTimeUtc(_host["elsewhere/much/deeper/input"], new DateTime(2001, 2, 3));
        using FileRig one = new(_host.Program),
            other = new(_host.Program with { WorkingDirectory = _host["elsewhere/much/deeper"] });
        foreach (FileRig rig in (FileRig[])[one, other])
        {
            Assert.Equal("/cohsim/work", rig.CurrentDirectory());
            Assert.Equal(["cohsim", "dev", "lib", "proc", "sys", "tmp"], rig.List("/"));
            Assert.Empty(rig.List("/tmp"));
            Assert.Empty(rig.List(".."));
        }

        Assert.Equal(one.Stat("input"), other.Stat("input"));
        Assert.Equal(one.Stat("."), other.Stat("."));
        Assert.Equal(GuestTime.EpochSeconds, one.Stat("input")[11]);
    }

    [Fact]
    public void A_write_stamps_the_simulated_time()
    {
        using var rig = new FileRig(_host.Program) { Now = (3 * GuestTime.PerSecond) + 7000 };
        rig.Write("input", "new");
        Assert.Equal([GuestTime.EpochSeconds + 3, 7], rig.Stat("input")[11..13]);
    }

    [Fact]
    public void Listings_are_in_the_order_of_their_bytes()
    {
        string[] names = [".hidden", "Z", .. Enumerable.Range(10, 50).Select(i => $"f{i}"), "input", "ä"];
        foreach (string name in names.Reverse()) _host.Put($"project/run/{name}", "x");
        using var rig = new FileRig(_host.Program);
        Assert.Equal(names, rig.List("."));
    }

    [Fact]
    public void An_open_directory_follows_its_rename()
    {
        _host.Put("project/run/old/inner/file", "moved");
        using var rig = new FileRig(_host.Program);
        Assert.Equal(Errno.None, rig.Try("chdir", "old/inner"));
        Assert.Equal(Errno.None, rig.Try("renameat2", Here, "../../old", Here, "../../new", 0));
        Assert.Equal(("/cohsim/work/new/inner", "moved"), (rig.CurrentDirectory(), rig.Read("file")));
    }

    [Fact]
    public void Working_in_the_root_keeps_the_sysroot_and_the_guests_own_proc()
    {
        _host.Put("sysroot/lib/only-in-the-sysroot.so", "found");
        using var rig = new FileRig(_host.Program with { WorkingDirectory = "/", Directories = [] });
        Assert.Equal("found", rig.Read("/lib/only-in-the-sysroot.so"));
        Assert.Equal("the mappings\n", rig.Read("proc/self/maps"));
        Assert.Equal("input", rig.Read(_host["project/run/input"][1..]));
        Assert.Equal("/cohsim/work", rig.CurrentDirectory());
    }

    [Fact]
    public void Without_a_working_directory_nothing_can_be_made_there()
    {
        using var rig = new FileRig(Program);
        Assert.Equal(("/cohsim/work", Errno.EACCES), (rig.CurrentDirectory(), rig.Write("result", "x")));
    }

    [Theory]
    [InlineData("missing", "does not exist")]
    [InlineData("far/away", "is a file")]
    [InlineData("loop", "loop")]
    public void A_directory_that_cannot_be_granted_is_refused_by_name(string path, string cause)
    {
        _host.Link("loop", "loop");
        string directory = Assert.Throws<InputException>(() => new FileRig(Program with { Directories = [_host[path]] })).Message;
        string sysroot = Assert.Throws<InputException>(() => new FileRig(Program with { Sysroot = _host[path] })).Message;
        Assert.StartsWith($"--dir '{_host[path]}'", directory);
        Assert.StartsWith($"--sysroot '{_host[path]}'", sysroot);
        Assert.Contains(cause, directory[$"--dir '{_host[path]}'".Length..]);
    }
}
