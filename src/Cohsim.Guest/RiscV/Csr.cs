namespace Cohsim.Guest.RiscV;

/// <summary>The control and status registers that user mode can reach.</summary>
internal enum Csr
{
    Fflags = 0x001,
    Frm = 0x002,
    Fcsr = 0x003,
    Cycle = 0xC00,
    Time = 0xC01,
    Instret = 0xC02,
}
