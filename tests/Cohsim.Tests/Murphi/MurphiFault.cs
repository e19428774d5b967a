namespace Cohsim.Tests.Murphi;

/// <summary>The values of <c>FAULT</c> in tests/murphi/dir-msi.m.</summary>
public enum MurphiFault
{
    None,
    SharerKeepsCopy,
    HomeDropsWriteBack,
    ReaderLacksRule,
    SharerNeverAcknowledges,
    HomeForgetsOldOwner,
}
