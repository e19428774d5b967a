using System.Runtime.InteropServices;
using System.Text;
using Cohsim.Engine;
using Microsoft.Win32.SafeHandles;

namespace Cohsim.Cli;

/// <summary>Standard input, output and error, and which of them a person is looking at.</summary>
internal sealed record StandardStreams(Stream Input, Stream Output, Stream Error)
{
    private const int GetDescriptorFlags = 1;

    public bool InputIsTerminal { get; init; }

    public bool OutputIsTerminal { get; init; }

    public bool ErrorIsTerminal { get; init; }

    /// <summary>Whether text for a terminal may be coloured (no-color.org).</summary>
    public bool AllowsColour { get; init; }

    public static StandardStreams OfProcess()
    {
        bool capable = Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new StandardStreams(
            Open(0, FileAccess.Read, Console.OpenStandardInput),
            Open(1, FileAccess.Write, Console.OpenStandardOutput),
            Open(2, FileAccess.Write, Console.OpenStandardError))
        {
            InputIsTerminal = !Console.IsInputRedirected,
            OutputIsTerminal = capable && !Console.IsOutputRedirected,
            ErrorIsTerminal = capable && !Console.IsErrorRedirected,
            AllowsColour = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")) && !OperatingSystem.IsWindows(),
        };
    }

    public void Print(string text) => Send(Output, text);

    public void PrintError(string text) => Send(Error, text);

    /// <summary>One message on standard error. It may quote a guest's text, which must not act on a terminal.</summary>
    public void Say(string message) => PrintError($"cohsim: {Spelling.Printable(message.ReplaceLineEndings("\n"))}\n");

    private static void Send(Stream stream, string text)
    {
        try
        {
            stream.Write(Encoding.UTF8.GetBytes(text));
            stream.Flush();
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            // The reader has gone, as after "| head"; there is nobody left to tell.
        }
    }

    /// <summary>
    /// The console's streams hide a broken pipe from the guest and change a terminal's modes, so pipes and terminals are
    /// used directly. Files are not: a <see cref="FileStream"/> keeps its own offset, which <c>2>&amp;1</c> must share.
    /// </summary>
    private static Stream Open(int descriptor, FileAccess access, Func<Stream> ofConsole)
    {
        if (OperatingSystem.IsWindows()) return ofConsole();

        // A descriptor that is not inherited was closed by the caller, and its number may now be the runtime's.
        if (Fcntl(descriptor, GetDescriptorFlags) != 0) return Stream.Null;
        var direct = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), access, bufferSize: 0);
        if (!direct.CanSeek) return direct;
        direct.Dispose();
        return ofConsole();
    }

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Fcntl(int descriptor, int command);
}
