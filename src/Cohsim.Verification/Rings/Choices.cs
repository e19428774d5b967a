namespace Cohsim.Verification.Rings;

/// <summary>The answers to the questions of one step, as the digits of one number. The first action answers 0 to all.</summary>
internal sealed class Choices
{
    private readonly List<(int Answer, int Answers)> _asked = [];
    private int _left;

    /// <summary>Begins a step.</summary>
    public void Follow(int action)
    {
        _asked.Clear();
        _left = action;
    }

    public int Choose(int answers)
    {
        if (answers == 1) return 0;
        (_left, int answer) = Math.DivRem(_left, answers);
        _asked.Add((answer, answers));
        return answer;
    }

    /// <summary>The action after that of the step just taken, or -1.</summary>
    public int Next()
    {
        int last = _asked.Count - 1;
        while (last >= 0 && _asked[last].Answer == _asked[last].Answers - 1) last--;
        if (last < 0) return -1;
        int action = _asked[last].Answer + 1;
        while (--last >= 0) action = checked((action * _asked[last].Answers) + _asked[last].Answer);
        return action;
    }
}
