using Cohsim.Protocols;

namespace Cohsim.Verification.Model;

// Timers ring at any moment, predictors give any answer, and hints come out of nowhere. That covers every delay, loss and
// repetition of a hint, and keeps them out of the state, where stale ones would pile up without bound.
internal sealed partial class AbstractMemory
{
    private ulong _predicted;

    /// <summary>The message of an action of the kind <see cref="ActionKind.Hint"/>.</summary>
    public Parcel HintOf(MemoryAction action)
    {
        (int kind, int requester) = Math.DivRem(action.Message, Shape.Caches);
        return HintOf(kind, requester, action.Node, action.Address);
    }

    private Parcel HintOf(int kind, int requester, int receiver, int address) => Parcel.Of(
        new() { Kind = (byte)kind, Requester = new(requester) },
        Protocol.Kinds[kind].Hint == HintRoute.HomeToCaches ? Home : requester,
        receiver,
        address,
        Protocol.Kinds[kind].VirtualNetwork);

    private bool IsHint(Parcel parcel) => Protocol.Kinds[parcel.Kind].Hint != HintRoute.None;

    private bool MayGet(int kind, int requester, int receiver) =>
        receiver != requester && (receiver == Home) == (Protocol.Kinds[kind].Hint == HintRoute.RequesterToHome);

    private int ListHints(int address, Span<MemoryAction> actions)
    {
        int count = 0;
        foreach (int kind in Protocol.Hints)
        {
            for (int requester = 0; requester < Shape.Caches; requester++)
            {
                if (!Shape.StaleHints && !LineOf(requester, address).Has(LineStatus.Asked)) continue;
                for (int node = Home; node < Shape.Caches; node++)
                {
                    if (MayGet(kind, requester, node))
                        actions[count++] = new(ActionKind.Hint, node, address, (kind * Shape.Caches) + requester);
                }
            }
        }

        return count;
    }

    /// <returns>False if nothing came of it.</returns>
    private bool DeliverHint(MemoryAction action)
    {
        Parcel hint = HintOf(action);
        if (!Run(action.Node, action.Address, (Trigger)hint.Kind, hint)) Breach("stalls the hint");
        if (!_acted && Fault is null) return false;
        Forget(action.Node, action.Address);
        return true;
    }

    // A hint that is sent must be among those that the search delivers.
    private void LoseHint(Parcel hint)
    {
        if (hint.Requester == Home || !MayGet(hint.Kind, hint.Requester, hint.Receiver)
            || hint != HintOf(hint.Kind, hint.Requester, hint.Receiver, hint.Address))
            Breach($"sends the hint {Protocol.Kinds[hint.Kind].Name} off its route, or with other than a requester, on");
    }

    private NodeSet Predict()
    {
        _predicted = 0;
        for (int cache = 0; cache < Shape.Caches; cache++)
        {
            if (cache != _node) _predicted |= (ulong)_client.Choose(2, usual: 0) << cache;
        }

        return SetIn(ref _predicted);
    }

    private bool Reserves() => LineOf(_node, _address).Has(LineStatus.Writing) && _client.Choose(2, usual: 0) == 1;

    private bool StaysUnused()
    {
        _acted = true;
        if (!IsBridge(_node) && WouldHit(_node, _address, write: false) && !LineOf(_node, _address).Has(LineStatus.Asked)
            && !MayDisturb)
            Breach("changes a copy in use, which only an intervention may, on");
        return _client.Choose(2, usual: 0) == 1;
    }

    private void SetTimer(Message alarm)
    {
        RemoveTimer(_node, _address);
        Parcel parcel = Compose(_node, alarm, withData: false).At(Place.Timer);
        Note(new(EffectKind.SetTimer, parcel));
        Post(parcel);
    }

    private void CancelTimer()
    {
        if (RemoveTimer(_node, _address)) Note(new(EffectKind.CancelTimer));
    }

    private bool RemoveTimer(int cache, int address)
    {
        for (int index = _messageCount - 1; index >= 0 && _messages[index].Place == Place.Timer; index--)
        {
            if (_messages[index].Receiver != cache || _messages[index].Address != address) continue;
            Remove(index);
            return true;
        }

        return false;
    }
}
