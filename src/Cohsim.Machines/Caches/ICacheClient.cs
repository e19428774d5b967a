namespace Cohsim.Machines.Caches;

/// <summary>Whatever drives a node's caches, such as a core.</summary>
internal interface ICacheClient
{
    /// <summary>An access that had to wait has been performed, and its data reaches the client in this cycle.</summary>
    void Completed(Access access, long cycle);

    /// <summary>A message is about to change a line in the first-level caches.</summary>
    void Disturbed();

    /// <summary>What the client was told about this slot of the data cache no longer holds.</summary>
    void DataSlotChanged(int slot);

    /// <summary>The same for the instruction cache.</summary>
    void CodeSlotChanged(int slot);
}
