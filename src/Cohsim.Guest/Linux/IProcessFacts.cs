namespace Cohsim.Guest.Linux;

/// <summary>What the file calls and <c>/proc</c> need to know of the process.</summary>
internal interface IProcessFacts
{
    /// <summary>The process's id, which is also its first thread's.</summary>
    const int ProcessId = 100;

    const int ParentId = 1;

    /// <summary>The id of the user, and of the group.</summary>
    const int UserId = 1000;

    /// <summary>Where the guest believes its program to be, whatever the host calls it. It is also <c>argv[0]</c>.</summary>
    const string ProgramPath = "/cohsim/program";

    /// <summary>The most bytes in a thread's name.</summary>
    const int NameBytes = 15;

    /// <summary>The ids of the living threads, in rising order.</summary>
    IReadOnlyList<int> ThreadIds { get; }

    long MappedBytes { get; }

    long ResidentBytes { get; }

    long PeakResidentBytes { get; }

    /// <summary>The soft RLIMIT_NOFILE: every new descriptor is below it.</summary>
    int DescriptorLimit { get; }

    /// <summary>A thread's name, with a character for each byte. One that has exited has the program's.</summary>
    string NameOf(int thread);

    /// <returns>Whether the thread is alive.</returns>
    bool Rename(int thread, string name);

    /// <summary>The text of <c>/proc/self/maps</c>.</summary>
    string DescribeMappings();
}
