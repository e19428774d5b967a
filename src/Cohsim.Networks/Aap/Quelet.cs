namespace Cohsim.Networks.Aap;

/// <summary>A queue of two messages, at most one of them a command. So a waiting command leaves a place for responses.</summary>
internal struct Quelet
{
    public AapMessage First, Second;

    public readonly bool IsEmpty => First.IsEmpty;

    public readonly Kinds Room => !Second.IsEmpty ? Kinds.None : First.IsCommand ? Kinds.Response : Kinds.Both;

    /// <summary>Its command, or no message.</summary>
    public readonly AapMessage Command => First.IsCommand ? First : Second.IsCommand ? Second : default;

    public void Put(AapMessage message)
    {
        if (First.IsEmpty) First = message;
        else Second = message;
    }

    public AapMessage TakeFirst()
    {
        AapMessage taken = First;
        (First, Second) = (Second, default);
        return taken;
    }

    public AapMessage TakeSecond()
    {
        AapMessage taken = Second;
        Second = default;
        return taken;
    }
}
