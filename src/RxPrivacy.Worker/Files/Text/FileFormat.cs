namespace RxPrivacy.Worker.Files.Text;

/// <summary>What marks the end of one record in a file and the start of the next.</summary>
internal enum FileFormat
{
    /// <summary>Rows of cells, with a separator between them.</summary>
    Delimited,

    /// <summary>One JSON object to a line.</summary>
    JsonLines,

    /// <summary>The items of JSON arrays, or objects that span lines.</summary>
    JsonValues,

    /// <summary>A web server's log in the common or the combined format.</summary>
    AccessLog,

    /// <summary>A log whose directives name its columns, in a <c>#Fields</c> line.</summary>
    ExtendedLog,
}
