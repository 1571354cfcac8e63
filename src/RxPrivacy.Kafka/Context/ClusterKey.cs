using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Context;

/// <summary>The key with which all members hash ids. Stored state depends on this derivation, so it never changes.</summary>
internal static class ClusterKey
{
    private const int Iterations = 100_000;

    /// <summary>Null without <c>cluster.secret</c>. The name is the salt, so two pipelines' hashes cannot be joined.</summary>
    public static byte[]? Of(PipelineDefinition definition)
    {
        if (definition.Cluster.Secret is not { Length: > 0 } secret)
            return null;

        var salt = Encoding.UTF8.GetBytes($"RxPrivacy ids of {definition.Name}");
        return Rfc2898DeriveBytes.Pbkdf2(secret, salt, Iterations, HashAlgorithmName.SHA256, ItemHasher.KeyLength);
    }
}
