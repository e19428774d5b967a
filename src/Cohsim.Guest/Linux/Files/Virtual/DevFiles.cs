namespace Cohsim.Guest.Linux.Files;

/// <summary>The guest's <c>/dev</c>.</summary>
internal static class DevFiles
{
    public static DirectoryNode Root(IHardware hardware) => VirtualDirectory.Of(
        ("fd", () => new LinkNode("/proc/self/fd")),
        ("full", () => new Device(DeviceKind.Full, hardware.Facts.Seed)),
        ("null", () => new Device(DeviceKind.Null, hardware.Facts.Seed)),
        ("random", () => new Device(DeviceKind.Random, hardware.Facts.Seed)),
        ("shm", () => new MemoryDirectory(hardware)),
        ("stderr", () => new LinkNode("/proc/self/fd/2")),
        ("stdin", () => new LinkNode("/proc/self/fd/0")),
        ("stdout", () => new LinkNode("/proc/self/fd/1")),
        ("urandom", () => new Device(DeviceKind.URandom, hardware.Facts.Seed)),
        ("zero", () => new Device(DeviceKind.Zero, hardware.Facts.Seed)));
}
