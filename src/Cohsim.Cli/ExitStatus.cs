namespace Cohsim.Cli;

/// <summary>Cohsim's own exit statuses, numbered as in BSD's sysexits.h. A finished run exits with its guest's.</summary>
internal static class ExitStatus
{
    public const int Success = 0;
    public const int Violation = 1;
    public const int BadInput = 64;
    public const int CouldNotFinish = 70;

    public static int OfSignal(int signal) => 128 + signal;
}
