using Cohsim.Guest.Linux.Files;

namespace Cohsim.Guest;

/// <summary>A program to run, and all of the host that it may see.</summary>
/// <param name="Name">What the user called it, for messages and results.</param>
/// <param name="Image">The bytes of its ELF file.</param>
public sealed record GuestProgram(string Name, ReadOnlyMemory<byte> Image)
{
    /// <summary>The arguments after the program's name.</summary>
    public IReadOnlyList<string> Arguments { get; init; } = [];

    /// <summary>The whole environment, as <c>KEY=VALUE</c>.</summary>
    public IReadOnlyList<string> Environment { get; init; } = [];

    /// <summary>The host directory that the guest starts in and may change; null for none.</summary>
    public string? WorkingDirectory { get; init; }

    /// <summary>Further host directories that the guest may read and change.</summary>
    public IReadOnlyList<string> Directories { get; init; } = [];

    /// <summary>The host directory with the dynamic linker and libraries, which the guest may only read.</summary>
    public string? Sysroot { get; init; }

    public Stream Input { get; init; } = Stream.Null;

    /// <summary>Whether a person types the input, so that the guest gets each line as it comes.</summary>
    public bool InputIsTerminal { get; init; }

    public Stream Output { get; init; } = Stream.Null;

    public Stream Error { get; init; } = Stream.Null;

    /// <summary>If set, the guest's changes to the host's directories go there, and the directories stay as they are.</summary>
    internal HostOverlay? Overlay { get; init; }
}
