using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>Fills one of the pipeline's fields from the current row of a Parquet file.</summary>
/// <param name="field">The field.</param>
/// <param name="path">Where it lies in the file's schema.</param>
/// <param name="file">The file, whose columns other fields may share.</param>
internal sealed class ParquetField(Field field, ParquetPath path, ParquetFile file)
{
    // For something nested, the column shows only whether it is there.
    private readonly ParquetColumn _column = file.ColumnAt(path.End.Column);
    private readonly TextTarget _target = new(field, path.InnerPath);

    // For each list or map on the path: the position that it takes and, of a map, the keys and the one that is wanted.
    private readonly int[] _positions = [.. path.Turns.Select(turn => turn.Position)];
    private readonly ParquetColumn?[] _keyColumns =
        [.. path.Turns.Select(turn => turn.Keys is { } keys ? file.ColumnAt(keys) : null)];
    private readonly byte[][] _keys = [.. path.Turns.Select(turn => Encoding.UTF8.GetBytes(turn.Key))];

    public void Fill()
    {
        // A map has each key at a position of its own in each row.
        for (var turn = 0; turn < _positions.Length; turn++)
        {
            if (_keyColumns[turn] is { } keys)
                _positions[turn] = keys.PositionOfKey(_positions.AsSpan(0, turn), _keys[turn]);
        }

        field.Clear();
        if (_column.Find(_positions) is not { } entry || entry.Definition < path.End.Level)
            return;

        if (path.End.Kind != NodeKind.Leaf)
            field.NoteNested(isList: path.End.Kind == NodeKind.List);
        else if (_column.Speller.GivesNumbers)
            field.Set(_column.TextOf(entry), isJsonNumber: true);
        else
            _target.Set(_column.TextOf(entry));
    }
}
