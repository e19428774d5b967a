using System.Runtime.CompilerServices;
using Cohsim.Engine;
using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>Takes the rules that a plug-in binds, checks them, and passes them on behind guards.</summary>
internal sealed class Halves(PluginProtocol protocol) : IProtocolHost
{
    /// <summary>A state is kept for every line in every cache, and copied for every step of the checker.</summary>
    public const int MostStateBytes = 256;

    private Action<IProtocolHost>? _caches, _homes, _extras;

    public void Caches<TRules, TLine>(TRules rules)
        where TRules : struct, ICacheRules<TLine>
        where TLine : unmanaged
    {
        Admit<TLine>(nameof(Caches), _caches);
        if (!rules.IsAbsent(default) || rules.PermissionOf(default) != Permission.None)
        {
            throw protocol.Refuse(
                $"has a default {typeof(TLine).Name} that is not absent, or has a permission; make the invalid state zero");
        }

        _caches = host => host.Caches<GuardedCacheRules<TRules, TLine>, TLine>(new(rules, protocol));
    }

    public void Homes<TRules, TEntry>(TRules rules)
        where TRules : struct, IHomeRules<TEntry>
        where TEntry : unmanaged
    {
        Admit<TEntry>(nameof(Homes), _homes);
        if (!rules.IsIdle(default) || rules.IsBusy(default))
            throw protocol.Refuse($"has a default {typeof(TEntry).Name} that is not idle, or is busy; make the idle state zero");
        _homes = host => host.Homes<GuardedHomeRules<TRules, TEntry>, TEntry>(new(rules, protocol));
    }

    public void Invariant<TLine, TEntry>(string name, Func<LineView<TLine, TEntry>, bool> holds)
        where TLine : unmanaged
        where TEntry : unmanaged => _extras += host => host.Invariant<TLine, TEntry>(name, line =>
        {
            try
            {
                return holds(line);
            }
            catch (Exception problem)
            {
                throw Conduct.Failure(protocol, problem, $"the invariant '{name}'");
            }
        });

    public void NotSymmetric() => _extras += host => host.NotSymmetric();

    public void NonAtomicStores() => _extras += host => host.NonAtomicStores();

    public void Predictors(Func<PredictorSite, Predictor?> make) =>
        _extras += host => host.Predictors(site => GuardedPredictor.Make(make, site, protocol));

    public void GiveTo(IProtocolHost host)
    {
        if (_caches is null || _homes is null)
            throw NotOnce($"never calls host.{(_caches is null ? nameof(Caches) : nameof(Homes))}");
        _caches(host);
        _homes(host);
        _extras?.Invoke(host);
    }

    private void Admit<TState>(string half, Action<IProtocolHost>? earlier)
        where TState : unmanaged
    {
        if (earlier is not null) throw NotOnce($"calls host.{half} twice");
        if (Unsafe.SizeOf<TState>() > MostStateBytes)
        {
            throw protocol.Refuse(
                $"keeps {Unsafe.SizeOf<TState>()} bytes in a {typeof(TState).Name}; a line's state may have {MostStateBytes}");
        }
    }

    private InputException NotOnce(string fault) => protocol.Refuse($"{fault} in Bind; call Caches and Homes once each");
}
