using Cohsim.Guest.Linux;
using static Cohsim.Tests.Linux.Files.FileRig;

namespace Cohsim.Tests.Linux.Files;

public sealed class VirtualFileTests
{
    private const string Cpu = "/sys/devices/system/cpu/";

    [Theory]
    [InlineData(1, Cpu + "online", "0")]
    [InlineData(3, Cpu + "possible", "0-2")]
    [InlineData(1024, Cpu + "present", "0-1023")]
    [InlineData(3, Cpu + "cpu2/topology/thread_siblings", "4")]
    [InlineData(40, Cpu + "cpu33/topology/thread_siblings", "02,00000000")]
    [InlineData(64, Cpu + "cpu0/topology/core_siblings", "ffffffff,ffffffff")]
    [InlineData(4, Cpu + "cpu3/cache/index0/size", "32K")]
    [InlineData(4, Cpu + "cpu3/cache/index0/number_of_sets", "128")]   // 32 KB / 4 ways / 64 B
    [InlineData(4, Cpu + "cpu3/cache/index1/size", "16K")]
    [InlineData(4, Cpu + "cpu3/cache/index2/level", "2")]
    [InlineData(4, Cpu + "cpu4/online", "ENOENT")]
    public void Sys_shows_the_machine(int processors, string path, string expected)
    {
        using var rig = new FileRig(Program, processors);
        Assert.Equal(expected, rig.Read(path).TrimEnd('\n'));
    }

    [Fact]
    public void Proc_shows_the_machine_and_the_process()
    {
        using var rig = new FileRig(Program with { Arguments = ["a b"], Environment = ["K=V"] }, processors: 7);
        Assert.Equal(7, rig.Read("/proc/cpuinfo").Split('\n').Count(line => line is ['p', 'r', 'o', 'c', ..]));
        Assert.Equal(1 + 7, rig.Read("/proc/stat").Split('\n').Count(line => line is ['c', 'p', 'u', ..]));
        Assert.Matches(@"^MemTotal: +1048576 kB\nMemFree: +1048512 kB\n", rig.Read("/proc/meminfo"));
        Assert.Matches(@"\nVmRSS:\t +64 kB\n", rig.Read("/proc/self/status"));
        Assert.Equal(("/cohsim/program\0a b\0", "K=V\0"), (rig.Read("/proc/self/cmdline"), rig.Read("/proc/self/environ")));
        Assert.Equal(["0", "1", "2", "3"], rig.List("/proc/self/fd"));

        // proc(5) numbers 52 fields from 1: num_threads is 20, vsize 23 and rss 24.
        string[] fields = rig.Read("/proc/self/stat").Split(' ');
        Assert.Equal((52, "1", "1048576", "16"), (fields.Length, fields[19], fields[22], fields[23]));
    }

    [Fact]
    public void Random_bytes_follow_the_seed()
    {
        static byte[] Draw(long seed)
        {
            using var rig = new FileRig(Program, seed: seed);
            byte[] bytes = new byte[32];
            Assert.Equal(32, rig.Call("read", rig.Open("/dev/urandom"), bytes, 32));
            return bytes;
        }

        Assert.Equal(Draw(1), Draw(1));
        Assert.NotEqual(Draw(1), Draw(2));
    }

    [Theory]
    [InlineData("/tmp/file")]
    [InlineData("/dev/shm/file")]
    public void Memory_files_are_charged_for_what_is_written_until_nothing_holds_them(string path)
    {
        using var rig = new FileRig(Program);
        long descriptor = rig.Open(path, ReadWrite | Create), empty = rig.Charged;
        Assert.Equal(Errno.None, rig.Try("ftruncate", descriptor, 1L << 50));
        Assert.Equal(2, rig.Call("pwrite64", descriptor, "ab", 2, (1L << 40) - 1));
        Assert.Equal(empty + (2 * 4096), rig.Charged);

        using (IMappableFile mapped = rig.Files.Mappable((int)descriptor)!)
        {
            rig.Call("unlinkat", Here, path, 0);
            rig.Call("close", descriptor);
            Assert.Equal("\0ab\0", Text(bytes => mapped.Read((1L << 40) - 2, bytes.AsSpan(0, 4))));
            Assert.Equal(2 * 4096, rig.Charged);
        }

        Assert.Equal(0, rig.Charged);
    }

    [Fact]
    public void A_pipe_is_charged_until_both_ends_close()
    {
        using var rig = new FileRig(Program);
        rig.Call("pipe2", new byte[8], 0);
        rig.Call("close", 3);
        Assert.Equal(65536, rig.Charged);
        rig.Call("close", 4);
        Assert.Equal(0, rig.Charged);
    }

    [Fact]
    public void Absurd_arguments_get_error_numbers_and_take_little_memory()
    {
        object[] values =
        [
            0, 1, 3, 4, 5, 6, -1, Here, "input", "",
            int.MaxValue, int.MinValue, long.MaxValue, long.MaxValue - 1, long.MinValue,
        ];
        var table = new SystemCallTable();
        using (var first = new FileRig(Program)) first.Files.Register(table);
        var random = new Cohsim.Engine.SeededRandom(1, "arguments");

        // The calls that copy between files may rightly move gigabytes.
        foreach (string name in table.Names.Except(["sendfile", "copy_file_range"]))
        {
            using var host = new HostFolders();
            using var rig = new FileRig(host.Program);
            Assert.Equal((3, 4, 5), (rig.Open("input", ReadWrite), rig.Open("/tmp/file", ReadWrite | Create), rig.Open(".")));
            rig.Call("pipe2", new byte[8], 0);
            for (int round = 0; round < 300; round++)
            {
                object[] arguments = [.. new object[6].Select(_ => values[random.Below(values.Length)])];
                long before = GC.GetAllocatedBytesForCurrentThread();
                Assert.InRange(rig.Call(name, arguments), -Errno.ERESTARTNOHAND, long.MaxValue);
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 21);
            }

            rig.Call("fchmodat", Here, "/cohsim/work", Mode755);   // so that the folder can be deleted
        }
    }
}
