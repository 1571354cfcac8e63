using System.IO.Compression;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files;

/// <summary>Reads bytes as a file with the fields time, key and value.</summary>
internal static class FileRig
{
    private static readonly PipelineDefinition Plain = Pipeline("\"time\":\"time\"");

    public static PipelineDefinition Pipeline(string input) => PipelineFile.Parse($$"""
        {"name":"p","epsilon":1,"delta":1e-6,"tick":"1h","input":{ {{input}} },
         "metrics":[{"name":"m","kind":"histogram","key":"key","value":"value","min":0,"max":1}]}
        """);

    /// <summary>A pipeline that reads a time and one more field. The settings of <c>input</c> have single quotes.</summary>
    public static PipelineDefinition OfKey(string input, string key) => PipelineFile.Parse($$"""
        {'name':'p','epsilon':1,'delta':1e-6,'tick':'1h','input':{ {{input}} },
         'metrics':[{'name':'m','kind':'histogram','key':'{{key}}'}]}
        """.Replace('\'', '"'));

    /// <summary>Each event as "time|key|value", then each cause of rejection as "cause@line".</summary>
    public static List<string> Read(byte[] content, PipelineDefinition? pipeline = null, int bytesPerRead = int.MaxValue)
    {
        var events = new EventReader(pipeline ?? Plain, new(new byte[ItemHasher.KeyLength]), new());
        using var files = new EventFiles([InputFile.StandardInput], new Pipe(content, bytesPerRead), events);
        List<string> read = [];
        while (files.Read())
        {
            var time = new DateTime(events.Event.Time);
            var offer = events.Event.Contributions[0];
            read.Add(FormattableString.Invariant($"{time:s}|{offer.Payload}|{offer.Value}"));
        }

        return [.. read, .. events.Rejections.All.Select(rejection => $"{rejection.Cause.Label()}@{rejection.Line}")];
    }

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(content);

        return packed.ToArray();
    }

    private sealed class Pipe(byte[] content, int bytesPerRead) : MemoryStream(content)
    {
        public override bool CanSeek => false;

        public override int Read(byte[] buffer, int offset, int count) =>
            base.Read(buffer, offset, Math.Min(count, bytesPerRead));
    }
}
