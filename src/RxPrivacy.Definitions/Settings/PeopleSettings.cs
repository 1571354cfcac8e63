using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads a metric's <c>by</c>, <c>groups</c> and <c>cap</c>.</summary>
internal static class PeopleSettings
{
    /// <summary>The fields of <c>by</c> and the groups that they make; none for a metric without groups.</summary>
    public static (IReadOnlyList<string> Fields, List<IReadOnlyList<ListedValue>> Listed, Grouping? Groups) GroupsOf(
        Setting metric)
    {
        var by = metric["by"];
        var fields = by.Texts();
        if (fields.Count == 0 && metric["groups"].Exists)
            throw by.Missing("Name the field whose values \"groups\" lists.");
        if (fields.Count == 0)
            return ([], [], null);

        by.Require(fields.Distinct().Count() == fields.Count, "names a field twice.");
        var listed = ListsOf(metric["groups"], fields.Count);
        return (fields, listed, new Grouping(fields.Count, listed.ConvertAll(ListedTexts.Texts), isList: !by.IsScalar));
    }

    public static MetricCap CapOf(Setting metric)
    {
        var setting = metric["cap"];
        setting.RequireSection(SettingNames.Cap);
        return new(
            setting["maxEvents"].Integer(1, Limits.EventsPerUser),
            setting["maxPerKey"].Integer(1, Limits.EventsPerUser),
            setting["maxKeys"].Integer(1, Limits.EventsPerUser),
            setting["maxTotal"].Number());
    }

    private static List<IReadOnlyList<ListedValue>> ListsOf(Setting groups, int fields)
    {
        var items = groups.List(item => item);
        if (items.Count == 0)
            return [];

        // The values of a single field need no list around their list.
        var lists = fields == 1 && items[0].IsScalar ? [groups] : items;
        groups.Require(
            lists.Count == fields && (lists[0] == groups || lists.All(list => !list.IsScalar)),
            """must hold a list of values for each field of "by", as in [["DE", "FR"], ["free", "paid"]].""");
        return [.. lists.Select(ValuesOf)];
    }

    private static IReadOnlyList<ListedValue> ValuesOf(Setting list)
    {
        var values = ListedTexts.From(list, "groups");
        list.Require(values.Count > 0, "is empty. List at least one value.");
        return values;
    }
}
