using System.Runtime.InteropServices;

namespace RxPrivacy.Tests;

internal static class Sockets
{
    /// <summary>The embedded broker's sockets are inheritable. A child that held one would keep it open.</summary>
    public static void KeepFromChildren()
    {
        const int SetFlags = 2, CloseOnExec = 1;
        foreach (var path in OperatingSystem.IsLinux() ? Directory.GetFileSystemEntries("/proc/self/fd") : [])
        {
            if (int.TryParse(Path.GetFileName(path), out var descriptor) && descriptor > 2)
                _ = Control(descriptor, SetFlags, CloseOnExec);
        }
    }

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command, int argument);
}
