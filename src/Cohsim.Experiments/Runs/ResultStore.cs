using System.Text;
using Cohsim.Engine;
using Cohsim.Machines;

namespace Cohsim.Experiments.Runs;

/// <summary>
/// A folder of results, which any number of processes may share. A result is the directory <c>runs/KEY/SEEN</c>, where
/// <c>SEEN</c> is a hash of what the run read; it is made under another name and renamed when it is whole.
/// </summary>
internal sealed class ResultStore
{
    public const string ResultName = "result.json", ReceiptName = "receipt";

    /// <summary>Rises when an older Cohsim would misread a folder.</summary>
    private const int Version = 1;
    private const string VersionName = "cohsim-format", VersionPrefix = "cohsim results ";

    private ResultStore(string folder) => Folder = folder;

    /// <summary>Absolute.</summary>
    public string Folder { get; }

    /// <summary>Checks a folder, if it exists, and changes nothing.</summary>
    /// <exception cref="InputException">The path is no folder, or the folder has another format.</exception>
    public static ResultStore At(string folder)
    {
        try
        {
            if (folder == "") throw Refusal(folder, "the name is empty");
            if (File.Exists(folder)) throw Refusal(folder, "that is a file");
            var store = new ResultStore(HostPath.Resolve(folder));
            string marker = Path.Join(store.Folder, VersionName);
            if (!File.Exists(marker)) return store;
            string[] words = File.ReadAllText(marker).Split(VersionPrefix);
            return words is ["", var number] && int.TryParse(number, out int version) && version != Version
                ? throw Refusal(folder, $"it has format {version}, and this Cohsim reads {Version}")
                : store;
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw Refusal(folder, HostPath.Reason(problem));
        }
    }

    /// <summary>Whether Cohsim has kept results here before.</summary>
    public bool Exists => File.Exists(Path.Join(Folder, VersionName));

    /// <summary>Replaces a file of the store, wholly or not at all.</summary>
    public static void Replace(string path, string text)
    {
        string spare = Path.Join(Path.GetDirectoryName(path), $".cohsim-{Path.GetRandomFileName()}");
        try
        {
            WriteDurably(spare, Encoding.UTF8.GetBytes(text));
            File.Move(spare, path, overwrite: true);
        }
        finally
        {
            File.Delete(spare);
        }
    }

    public static void WriteDurably(string path, ReadOnlySpan<byte> contents)
    {
        using var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
        file.Write(contents);
        file.Flush(flushToDisk: true);
    }

    /// <summary>Makes the folder, if need be.</summary>
    /// <exception cref="InputException">It cannot be written.</exception>
    public void Create()
    {
        try
        {
            Directory.CreateDirectory(Path.Join(Folder, "runs"));
            string marker = Path.Join(Folder, VersionName), text = $"{VersionPrefix}{Version}\n";
            if (!Exists || File.ReadAllText(marker) != text) Replace(marker, text);
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw Refusal(Folder, HostPath.Reason(problem));
        }
    }

    /// <summary>The job's result, if one is stored that is whole and whose inputs are as they were.</summary>
    public JobResult? Find(KeyedJob job)
    {
        string home = HomeOf(job);
        if (!Directory.Exists(home)) return null;
        foreach (string entry in Directory.GetDirectories(home))
        {
            if (!Attempt.IsPartial(entry) && ReadWhole(entry) is { } receipt && receipt.Seen.All(seen => seen.Holds(job.Job)))
                return new(receipt.Status, receipt.Reason, Path.Join(entry, ResultName));
        }

        return null;
    }

    /// <summary>Removes a job's result if it is a failure, so that the job runs again.</summary>
    public void DiscardFailure(KeyedJob job) => Writing(() =>
    {
        if (Find(job) is not { IsFailure: true }) return false;
        using IDisposable? held = FileLock.TryTake(LockOf(job));
        if (held is null || Find(job) is not { IsFailure: true, JsonPath: { } path }) return false;
        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);
        return true;
    });

    /// <summary>Runs a job on the calling thread and stores its result, unless that is there by now.</summary>
    /// <returns>Null if another thread or process is running the job.</returns>
    /// <exception cref="SimulationException">The folder cannot be written.</exception>
    public JobResult? Run(KeyedJob job, CancellationToken cancellation) => Writing(() =>
    {
        Directory.CreateDirectory(HomeOf(job));
        using IDisposable? held = FileLock.TryTake(LockOf(job));
        if (held is null) return null;
        if (Find(job) is { } stored) return stored;
        using var attempt = new Attempt(job, HomeOf(job), cancellation);
        return attempt.Run();
    });

    /// <summary>Does something that writes here, and turns the host's refusal into a message.</summary>
    public T Writing<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            throw new SimulationException(
                $"cannot write in '{Folder}': {HostPath.Reason(problem)}. The finished runs are kept; "
                + "mend that, and the same command goes on from there",
                problem);
        }
    }

    /// <returns>Null if the result or its receipt is missing or damaged.</returns>
    public static Receipt? ReadWhole(string entry)
    {
        try
        {
            return Receipt.Parse(File.ReadAllText(Path.Join(entry, ReceiptName))) is { } receipt
                && Fingerprint.Of(File.ReadAllBytes(Path.Join(entry, ResultName))) == receipt.ResultHash
                ? receipt
                : null;
        }
        catch (Exception problem) when (HostPath.IsFailure(problem))
        {
            return null;
        }
    }

    private static InputException Refusal(string folder, string reason) =>
        new($"cannot keep results in '{folder}': {reason}; give another folder with --out");

    private string HomeOf(KeyedJob job) => Path.Join(Folder, "runs", job.Key);

    private string LockOf(KeyedJob job) => Path.Join(HomeOf(job), ".lock");
}
