using System.Security.Cryptography;
using System.Text;

namespace RxPrivacy.Specs;

/// <summary>
/// Stands for a list of keys or groups in saved state, which is refused for texts that differ or come in another order. So its
/// form never changes.
/// </summary>
internal static class TextDigest
{
    public static string Of(IEnumerable<string> texts)
    {
        var bytes = Encoding.UTF8.GetBytes(string.Join('\0', texts));
        return Convert.ToHexString(SHA256.HashData(bytes));
    }
}
