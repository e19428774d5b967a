namespace Cohsim.Protocols;

/// <summary>Numbered sets of caches, for a predictor's tables. They begin empty, and take room as they are used.</summary>
/// <param name="caches">How many the machine has.</param>
public sealed class NodeSets(int caches)
{
    private readonly int _wordsEach = NodeSet.WordsFor(caches);
    private ulong[] _words = [];

    /// <summary>Good until a set with a higher number than any before is asked for.</summary>
    public NodeSet this[int index]
    {
        get
        {
            int start = index * _wordsEach;
            if (start >= _words.Length) Array.Resize(ref _words, 2 * (start + _wordsEach));
            return new(_words.AsSpan(start, _wordsEach), caches);
        }
    }
}
