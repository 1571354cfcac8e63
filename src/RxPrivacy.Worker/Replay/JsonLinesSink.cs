using System.Buffers;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;

namespace RxPrivacy.Worker.Replay;

/// <summary>Writes the records that the output topic would carry, one to a line.</summary>
internal sealed class JsonLinesSink(PipelineDefinition pipeline, Stream output) : IReplaySink
{
    private const int Block = 1 << 16;

    private readonly ReleaseRecord _record = new(pipeline);
    private readonly ArrayBufferWriter<byte> _lines = new(Block);

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth)
    {
        _lines.Write(_record.Format(metric, time, figure));
        _lines.Write("\n"u8);
        if (_lines.WrittenCount >= Block)
            Flush();
    }

    public void Complete() => Flush();

    private void Flush()
    {
        output.Write(_lines.WrittenSpan);
        output.Flush();
        _lines.ResetWrittenCount();
    }
}
