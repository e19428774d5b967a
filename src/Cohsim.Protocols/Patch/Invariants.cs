using Cohsim.Protocols.Tokens;
using View = Cohsim.Protocols.LineView<Cohsim.Protocols.Patch.CacheLine, Cohsim.Protocols.Patch.HomeEntry>;

namespace Cohsim.Protocols.Patch;

/// <summary>What token counting and token tenure promise, for the checker.</summary>
internal static class Invariants
{
    public static void Declare(IProtocolHost host)
    {
        host.Invariant<CacheLine, HomeEntry>("tokens are conserved, and one is the owner token", ConservesTokens);
        host.Invariant<CacheLine, HomeEntry>("the home knows every cache with tenured tokens", KnowsTenuredHolders);
        host.Invariant<CacheLine, HomeEntry>("only a request on probation holds untenured tokens", HoldsOnlyOnProbation);
        host.Invariant<CacheLine, HomeEntry>("there is one activation at most", HasOneActivation);
    }

    private static bool ConservesTokens(View line)
    {
        (int away, int owners) = (0, 0);
        foreach (CacheLine cache in line.Caches) Count(cache.Tokens);
        foreach (Message message in line.Messages)
        {
            if (Responses.CarriesTokens(message)) Count(TokenHolding.In(message));
        }

        return away == line.Entry.Tokens.Away && away <= line.Caches.Length && owners == (line.Entry.Tokens.OwnerAway ? 1 : 0);

        void Count(TokenHolding tokens) => (away, owners) = (away + tokens.Count, owners + (tokens.Owner ? 1 : 0));
    }

    private static bool KnowsTenuredHolders(View line)
    {
        for (int index = 0; index < line.Caches.Length; index++)
        {
            (CacheLine cache, NodeId id) = (line.Caches[index], line.IdOf(index));
            if (cache.Tokens.Count == cache.Untenured || id == line.Entry.Owner || IsLinked(line, id)) continue;
            if (!line.Sharers.Contains(id) || (cache.HasTenuredOwner && line.Entry.State == HomeState.Held)) return false;
        }

        return true;
    }

    private static bool IsLinked(View line, NodeId cache)
    {
        foreach (Message message in line.Messages)
        {
            if ((Kind)message.Kind == Kind.Chained && message.Requester == cache) return true;
        }

        return false;
    }

    private static bool HoldsOnlyOnProbation(View line)
    {
        foreach (CacheLine cache in line.Caches)
        {
            if (cache.Untenured > 0 && cache.State != CacheState.Waiting) return false;
        }

        return true;
    }

    private static bool HasOneActivation(View line)
    {
        int activations = 0;
        foreach (CacheLine cache in line.Caches) activations += cache.State == CacheState.Active ? 1 : 0;
        foreach (Message message in line.Messages)
        {
            bool activates = (Kind)message.Kind switch
            {
                Kind.FwdGetS or Kind.FwdGetM => message.Flag,
                Kind.Data or Kind.Ack or Kind.Activate => Responses.Activates(message),
                _ => false,
            };
            activations += activates ? 1 : 0;
        }

        return activations <= 1;
    }
}
