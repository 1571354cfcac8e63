using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Configuration.Json;

namespace RxPrivacy.Definitions.Settings;

/// <summary>
/// Settings from JSON, with overrides laid on them. The usual providers go through every setting to list the children of
/// one, which takes quadratic time over a large file. This one lists them from an index.
/// </summary>
internal sealed class IndexedJsonSource(Stream json, IEnumerable<KeyValuePair<string, string?>> overrides) : IConfigurationSource
{
    public IConfigurationProvider Build(IConfigurationBuilder builder) => new Provider(json, overrides);

    private sealed class Provider(Stream json, IEnumerable<KeyValuePair<string, string?>> overrides)
        : JsonStreamConfigurationProvider(new JsonStreamConfigurationSource { Stream = json })
    {
        // A name may be listed twice, when it has both a value and children.
        private readonly List<string> _topNames = [];
        private readonly Dictionary<string, List<string>> _namesUnder = new(StringComparer.OrdinalIgnoreCase);

        public override void Load(Stream stream)
        {
            base.Load(stream);
            foreach (var (path, value) in overrides)
                Data[path] = value;

            foreach (var path in Data.Keys)
                Index(path);
        }

        public override void Set(string key, string? value)
        {
            base.Set(key, value);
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
