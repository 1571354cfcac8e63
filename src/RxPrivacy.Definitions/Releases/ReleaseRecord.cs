using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;

namespace RxPrivacy.Definitions.Releases;

/// <summary>Writes one figure of a release as the JSON object that is published. Equal figures give equal bytes.</summary>
internal sealed class ReleaseRecord(PipelineDefinition pipeline)
{
    /// <summary>The note on a figure that has no value.</summary>
    public const string TooLittleData = "too little data";

    private const int LongestNumber = 32;

    // Letters of any script stay readable. What is special in HTML is escaped, because keys are users' text.
    private static readonly JavaScriptEncoder Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);

    private readonly byte[][] _heads = [.. pipeline.Metrics.Select(metric => HeadOf(pipeline.Name, metric.Name))];
    private readonly ArrayBufferWriter<byte> _buffer = new(256);

    // The figures of a tick share their time, so its member is formatted once.
    private DateTime? _lastTime;
    private byte[] _timeMember = [];

    /// <summary>A tick's end in ISO 8601, with a fraction of a second only when there is one.</summary>
    public static string TimeText(DateTime time) =>
        time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>One JSON object with no line break, valid until the next call.</summary>
    /// <param name="metric">The metric's place in the pipeline.</param>
    /// <param name="time">The tick's end.</param>
    /// <param name="figure">One figure of the metric's release.</param>
    public ReadOnlySpan<byte> Format(int metric, DateTime time, in Figure figure)
    {
        var series = Series.Of(pipeline.Metrics[metric], figure);
        _buffer.ResetWrittenCount();
        _buffer.Write(_heads[metric]);
        if (series.Group is { } group)
            WriteGroup(group);

        WriteText(",\"key\":\""u8, series.Key);
        WriteText(",\"window\":\""u8, series.Window);
        if (series.Rank is { } rank)
            WriteNumber(",\"rank\":"u8, rank);

        WriteTime(time);
        WriteNumber(",\"value\":"u8, figure.Value);
        WriteNumber(",\"stdDev\":"u8, figure.StdDev);
        WriteNumber(",\"low\":"u8, figure.Low);
        WriteNumber(",\"high\":"u8, figure.High);
        if (!figure.HasValue)
            WriteText(",\"note\":\""u8, TooLittleData);

        _buffer.Write("}"u8);
        return _buffer.WrittenSpan;
    }

    /// <summary>Names the figure's series: <c>metric[/group][/key][/window][/rank]</c>.</summary>
    public string SeriesKey(int metric, in Figure figure) => Series.Of(pipeline.Metrics[metric], figure).ToString();

    // The start of the object, which is the same for all of a metric's figures.
    private static byte[] HeadOf(string pipelineName, string metricName) =>
        Encoding.UTF8.GetBytes($"{{\"pipeline\":\"{Escape(pipelineName)}\",\"metric\":\"{Escape(metricName)}\"");

    private static JsonEncodedText Escape(string text) => JsonEncodedText.Encode(text, Encoder);

    private void WriteGroup(PrivateGroup group)
    {
        if (!group.IsList)
        {
            WriteText(",\"group\":\""u8, group[0]);
            return;
        }

        for (var field = 0; field < group.Count; field++)
            WriteText(field == 0 ? ",\"group\":[\""u8 : ",\""u8, group[field]);

        _buffer.Write("]"u8);
    }

    private void WriteTime(DateTime time)
    {
        if (_lastTime != time)
        {
            _lastTime = time;
            _timeMember = Encoding.UTF8.GetBytes($",\"time\":\"{TimeText(time)}\"");
        }

        _buffer.Write(_timeMember);
    }

    // Writes nothing for null. The opening ends with the string's first quote.
    private void WriteText(ReadOnlySpan<byte> opening, string? text)
    {
        if (text is null)
            return;

        _buffer.Write(opening);
        var room = _buffer.GetSpan(Encoding.UTF8.GetMaxByteCount(text.Length));
        var length = Encoding.UTF8.GetBytes(text, room);
        var needsEscapes = Encoder.FindFirstCharacterToEncodeUtf8(room[..length]) >= 0;
        if (needsEscapes)
            _buffer.Write(JsonEncodedText.Encode(room[..length], Encoder).EncodedUtf8Bytes);
        else
            _buffer.Advance(length);

        _buffer.Write("\""u8);
    }

    private void WriteNumber(ReadOnlySpan<byte> opening, double number)
    {
        _buffer.Write(opening);

        // Adding zero turns -0 into 0.
        number += 0.0;
        var room = _buffer.GetSpan(LongestNumber);
        if (double.IsFinite(number) && number.TryFormat(room, out var length, provider: CultureInfo.InvariantCulture))
            _buffer.Advance(length);
        else
            _buffer.Write("null"u8);
    }
}
