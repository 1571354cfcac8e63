using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Tests;

namespace RxPrivacy.Definitions.Tests.Json;

public sealed class PlainJsonTests
{
    [Theory]
    [InlineData("{'a':-10.5e+3,'b':{'c':'a text of more than sixteen bytes','x':[1,[true],{'c':null}]},'A':0,'d':false}")]
    [InlineData("{ 'D' : 'é', 'b.c': 0.25,\n 'b': {}, 'a': null, 'x': [ ], 'd': 1E2, 'a': 'z' } ")]
    public void WhateverTheScannerDoes_TheFullParserAgrees(string seed)
    {
        var fields = new FieldSet(new());
        var root = PathNode.Of("a b.c d".Split(' ').Select(path => (path, fields.Named(path, ""))));
        var reader = new JsonFields(root);
        var whole = Encoding.UTF8.GetBytes(seed.Replace('\'', '"'));
        var random = new Random(10);
        var scanned = 0;
        string Read(byte[] json)
        {
            fields.Clear();
            return reader.Read(json)?.Label() ?? string.Join('|', fields.All.Select(field => Encoding.UTF8.GetString(field.Key)));
        }

        for (var i = 0; i < 10_000; i++)
        {
            var json = TextEncodings.Repair(Mutations.Of(whole, random)).ToArray();
            scanned += PlainJson.TryRead(json, root) ? 1 : 0;

            // The scanner gives up at once on a leading space.
            Assert.Equal(Read([(byte)' ', .. json]), Read(json));
        }

        Assert.InRange(scanned, 300, 9000);
    }
}
