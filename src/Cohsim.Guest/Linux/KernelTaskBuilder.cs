using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Cohsim.Guest.Linux;

/// <summary>What the compiler calls to run an <c>async</c> method that returns a <see cref="KernelTask{T}"/>.</summary>
[SuppressMessage("Performance", "CA1822", Justification = "The compiler calls these members on an instance.")]
internal struct KernelTaskBuilder<T>
{
    private T _result;
    private Completion<T>? _completion;

    public readonly KernelTask<T> Task => _completion is null ? new(_result) : _completion.Task;

    public static KernelTaskBuilder<T> Create() => default;

    public readonly void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    public readonly void SetStateMachine(IAsyncStateMachine machine)
    {
    }

    public void SetResult(T result)
    {
        if (_completion is null) _result = result;
        else _completion.Complete(result);
    }

    public void SetException(Exception exception) => (_completion ??= new()).Fail(exception);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine
    {
        if (_completion is not Suspended<TMachine> suspended)
        {
            // This builder is a field of the machine, so it must know its completion before the machine is copied.
            _completion = suspended = Suspended<TMachine>.Rent();
            suspended.Machine = machine;
        }

        awaiter.OnCompleted(suspended.Resume);
    }

    /// <summary>Only the runtime's own awaitables come here, and they would resume on another thread.</summary>
    public readonly void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => throw new InvalidOperationException("Kernel code may await only kernel tasks.");

    private sealed class Suspended<TMachine> : Completion<T>
        where TMachine : IAsyncStateMachine
    {
        // Simulations run side by side on different host threads.
        [ThreadStatic]
        private static Suspended<TMachine>? _free;

        private Suspended<TMachine>? _next;

        public TMachine Machine = default!;

        private Suspended() => Resume = () => Machine.MoveNext();

        public Action Resume { get; }

        public static Suspended<TMachine> Rent()
        {
            if (_free is not { } first) return new();
            (_free, first._next) = (first._next, null);
            return first;
        }

        protected override void Recycle() => (Machine, _next, _free) = (default!, _free, this);
    }
}

/// <summary>The same for a <see cref="KernelTask"/>.</summary>
internal struct KernelTaskBuilder
{
    private KernelTaskBuilder<bool> _inner;

    public readonly KernelTask Task => new(_inner.Task);

    public static KernelTaskBuilder Create() => default;

    public readonly void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => _inner.Start(ref machine);

    public readonly void SetStateMachine(IAsyncStateMachine machine) => _inner.SetStateMachine(machine);

    public void SetResult() => _inner.SetResult(true);

    public void SetException(Exception exception) => _inner.SetException(exception);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine => _inner.AwaitOnCompleted(ref awaiter, ref machine);

    public readonly void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => _inner.AwaitUnsafeOnCompleted(ref awaiter, ref machine);
}
