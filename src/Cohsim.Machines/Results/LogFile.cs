using System.Text;
using Cohsim.Engine;

namespace Cohsim.Machines;

/// <summary>
/// The text log of a run. It opens at its first line, so a run that is refused leaves an earlier log alone, and a full
/// disk ends the log but not the run.
/// </summary>
internal sealed class LogFile(OutputFile file) : TextWriter
{
    private StreamWriter? _writer;
    private Exception? _failure;

    public override Encoding Encoding { get; } = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    public override void Write(char value) => Write([value]);

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

    public override void Write(ReadOnlySpan<char> buffer) => Append(buffer, close: false);

    /// <summary>Writes out the rest. A log with no lines is an empty file.</summary>
    /// <exception cref="SimulationException">Some of the log could not be written.</exception>
    public void Finish()
    {
        Append([], close: true);
        if (_failure is not null)
            throw new SimulationException($"the log '{file.Name}' is cut short: {HostPath.Reason(_failure)}", _failure);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _writer is not null) Append([], close: true);
        base.Dispose(disposing);
    }

    private void Append(ReadOnlySpan<char> text, bool close)
    {
        if (_failure is not null) return;
        try
        {
            if (_writer is null)
            {
                var (stream, isOwned) = file.Begin();
                _writer = new StreamWriter(stream, Encoding, bufferSize: 1 << 16, leaveOpen: !isOwned);
            }

            _writer.Write(text);
            if (!close) return;
            _writer.Dispose();
            _writer = null;
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            _failure = problem;
        }
    }
}
