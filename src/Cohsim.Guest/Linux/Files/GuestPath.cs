using System.Text;
using System.Text.Unicode;

namespace Cohsim.Guest.Linux.Files;

/// <summary>A guest's path is bytes in no particular encoding, so its string has one character for each byte.</summary>
internal static class GuestPath
{
    public const int NameMax = 255;

    public static string FromBytes(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    public static byte[] ToBytes(string path) => Encoding.Latin1.GetBytes(path);

    public static string FromText(string text) => FromBytes(Encoding.UTF8.GetBytes(text));

    public static string ToText(string path) => Encoding.UTF8.GetString(ToBytes(path));

    public static bool IsText(string path) => Utf8.IsValid(ToBytes(path));

    /// <summary>For a message: nothing in a path may steer the user's terminal.</summary>
    public static string Printable(string path) => string.Concat(ToText(path).Select(c => char.IsControl(c) ? '?' : c));

    public static string[] Split(string path) => path.Split('/', StringSplitOptions.RemoveEmptyEntries);

    public static string FromHost(string hostPath) => WithHostSyntax(FromText(hostPath));

    /// <summary>On Windows, <c>C:\data\x</c> is the guest's <c>/C:/data/x</c>.</summary>
    public static string WithHostSyntax(string path) =>
        !OperatingSystem.IsWindows() ? path : (path is [_, ':', '\\' or '/', ..] ? "/" + path : path).Replace('\\', '/');

    public static async KernelTask<string> Read(SystemCall call, ulong address) => FromBytes(await call.ReadPath(address));
}
