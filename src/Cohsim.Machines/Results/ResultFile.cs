using Cohsim.Engine;
using Cohsim.Guest;

namespace Cohsim.Machines;

/// <summary>Saves a result that may have taken hours to get.</summary>
internal static class ResultFile
{
    /// <exception cref="SimulationException">The write failed; the message says where the result is instead.</exception>
    public static void Save(OutputFile file, GuestProgram program, RunResult result) =>
        Save(file, json => ResultJson.Write(json, program, result));

    /// <inheritdoc cref="Save(OutputFile, GuestProgram, RunResult)"/>
    public static void Save(OutputFile file, Action<Stream> write)
    {
        var json = new MemoryStream();
        write(json);
        ReadOnlySpan<byte> contents = json.GetBuffer().AsSpan(0, (int)json.Length);
        try
        {
            file.Write(contents);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new SimulationException($"cannot write '{file.Name}': {HostPath.Reason(problem)}{Rescue(contents)}", problem);
        }
    }

    private static string Rescue(ReadOnlySpan<byte> contents)
    {
        string path = Path.Join(Path.GetTempPath(), $"cohsim-{Path.GetRandomFileName()}.json");
        try
        {
            using var spare = OutputFile.Prepare("--json", path, Stream.Null, Stream.Null, []);
            spare.Write(contents);
            return $"; the result is in '{path}' instead";
        }
        catch (Exception problem) when (problem is InputException || HostPath.IsFailure(problem))
        {
            return "; nor could the result be kept in the temporary directory";
        }
    }
}
