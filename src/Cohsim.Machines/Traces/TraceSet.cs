using Cohsim.Engine;

namespace Cohsim.Machines.Traces;

/// <summary>The open files of a replay: one for all cores, or one for each.</summary>
internal sealed class TraceSet : IDisposable
{
    private readonly List<TraceReader> _readers = [];

    /// <summary>In the order of their cores.</summary>
    public IReadOnlyList<TraceReader> Readers => _readers;

    public IReadOnlyList<ReplayedFile> Files =>
        [.. _readers.Select((file, core) => new ReplayedFile(file.Name, file.Format?.Name, file.NamesCores ? null : core))];

    /// <exception cref="InputException">A file cannot be read, has no format, or does not go with the others.</exception>
    public void Open(ReplayRequest request, int cores, Action<string> notice, CancellationToken cancellation)
    {
        TraceFormat? format = request.Format is null ? null : TraceFormat.Named(request.Format);
        List<string> files = TraceFiles.Find(request.Traces).Traces;
        foreach (string file in files.Take(cores))
        {
            bool isInput = file == TraceFiles.StandardInput;
            string name = isInput ? "standard input" : file;
            TraceText text = new(name, new SourceStream(name, isInput ? request.Input : null, cancellation));
            _readers.Add(new(text, format, cores, notice));
            if (files.Count > 1 && _readers[^1].NamesCores)
                throw new InputException($"{name} names the core of each access, so it is a whole trace; replay it alone");
        }

        if (files.Count > cores)
        {
            throw new InputException(files.Count > MachineSettings.MostCores
                ? $"each of the {files.Count} files needs a core, and no machine has more than {MachineSettings.MostCores}"
                : $"each of the {files.Count} files needs a core; the machine has {cores}, so add -s cores={files.Count}");
        }

        if (TraceFiles.Gap(files) is { } gap) notice(gap);
    }

    public void Dispose() => _readers.ForEach(reader => reader.Dispose());
}
