using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Configuration.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>
/// Settings from JSON, with overrides laid on them. The usual providers go through every setting to list the children of
/// one, which takes quadratic time over a large file. This one lists them from an index.
/// </summary>
internal sealed class IndexedJsonSource(byte[] json, IEnumerable<KeyValuePair<string, string?>> overrides) : IConfigurationSource
{
    public IConfigurationProvider Build(IConfigurationBuilder builder) => new Provider(json, overrides);

    /// <summary>The types of a configuration's values, if it has come from this source alone.</summary>
    public static JsonTypes? TypesOf(IConfiguration configuration) =>
        (configuration as IConfigurationRoot)?.Providers.ToList() is [Provider only] ? only.Types : null;

    private sealed class Provider(byte[] json, IEnumerable<KeyValuePair<string, string?>> overrides)
        : JsonStreamConfigurationProvider(new JsonStreamConfigurationSource { Stream = new MemoryStream(json) })
    {
        // A name may be listed twice, when it has both a value and children.
        private readonly List<string> _topNames = [];
        private readonly Dictionary<string, List<string>> _namesUnder = new(StringComparer.OrdinalIgnoreCase);

        public JsonTypes Types { get; } = new();

        public override void Load(Stream stream)
        {
            base.Load(stream);
            Types.Load(json.AsMemory(^TextEncodings.WithoutByteOrderMark(json).Length));
            foreach (var (path, value) in overrides)
            {
                Data[path] = value;
                Types.Forget(path);
            }

            foreach (var path in Data.Keys)
                Index(path);
        }

        public override void Set(string key, string? value)
        {
            base.Set(key, value);
            Types.Forget(key);
            Index(key);
        }

        public override IEnumerable<string> GetChildKeys(IEnumerable<string> earlierKeys, string? parentPath)
        {
            var own = parentPath is null ? _topNames : _namesUnder.GetValueOrDefault(parentPath, []);
            List<string> names = [.. own, .. earlierKeys];

            // The items of a list come sorted, and sorting a million of them again would take longer than reading them.
            if (!IsSorted(names))
                names.Sort(ConfigurationKeyComparer.Instance);

            return names;
        }

        private static bool IsSorted(List<string> names)
        {
            var neighbours = names.Zip(names.Skip(1));
            return neighbours.All(pair => ConfigurationKeyComparer.Instance.Compare(pair.First, pair.Second) <= 0);
        }

        // Lists a setting under its parent, and likewise each ancestor that is new.
        private void Index(ReadOnlySpan<char> path)
        {
            var namesUnder = _namesUnder.GetAlternateLookup<ReadOnlySpan<char>>();
            while (path.LastIndexOf(':') is >= 0 and var colon)
            {
                var name = path[(colon + 1)..].ToString();
                path = path[..colon];
                if (namesUnder.TryGetValue(path, out var siblings))
                {
                    siblings.Add(name);
                    return;
                }

                namesUnder[path] = [name];
            }

            _topNames.Add(path.ToString());
        }
    }
}
