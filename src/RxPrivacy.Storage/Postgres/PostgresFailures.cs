using System.Net.Sockets;
using System.Security.Authentication;
using Npgsql;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// Says why a call to the database failed, in words of our own. Those of Npgsql and of the server quote the host, the user and
/// the database, and at times a row.
/// </summary>
internal static class PostgresFailures
{
    private const string IdleInTransactionTimeout = "25P03";

    public static StateUnavailableException HoldLost() =>
        new("another worker has taken the state over, or the database has lost a write");

    public static Exception Translate(Exception failure) => failure switch
    {
        PostgresException { SqlState: PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted } =>
            new InvalidDataException("PostgreSQL finds its table or index corrupted"),
        PostgresException refusal => new StateUnavailableException($"{ReasonOf(refusal.SqlState)} (SQLSTATE {refusal.SqlState})"),
        _ => new StateUnavailableException(ReasonOf(failure)),
    };

    private static string ReasonOf(string code) => code switch
    {
        PostgresErrorCodes.InvalidPassword or PostgresErrorCodes.InvalidAuthorizationSpecification =>
            "the server refuses the user or the password",
        PostgresErrorCodes.InvalidCatalogName => "the database does not exist",
        PostgresErrorCodes.InvalidSchemaName => "the search path has no schema that the user may use",
        PostgresErrorCodes.InsufficientPrivilege => "the user may not create or use the tables rxprivacy_*",
        PostgresErrorCodes.UndefinedTable => "one of the tables rxprivacy_* is missing",
        PostgresErrorCodes.ReadOnlySqlTransaction => "the server is read-only",
        PostgresErrorCodes.DiskFull => "the server's disk is full",
        PostgresErrorCodes.TooManyConnections => "the server has too many connections",
        PostgresErrorCodes.CannotConnectNow => "the server is starting or stopping",
        PostgresErrorCodes.LockNotAvailable =>
            "another session has locked the state; to end a frozen worker's, this one needs its role or pg_signal_backend",
        PostgresErrorCodes.AdminShutdown or PostgresErrorCodes.CrashShutdown => "the server has ended the session",
        PostgresErrorCodes.IdleSessionTimeout or IdleInTransactionTimeout =>
            "the server has ended the session, because this worker was silent for too long",
        _ => "the server refuses; see its log",
    };

    private static string ReasonOf(Exception failure) => failure switch
    {
        SocketException socket => $"the server cannot be reached ({socket.SocketErrorCode})",
        AuthenticationException => "TLS failed; check the server's certificate and SSL Mode",
        TimeoutException or OperationCanceledException => "the server does not answer",
        FileNotFoundException or DirectoryNotFoundException => "a file that the connection string names is missing",
        { InnerException: { } cause } => ReasonOf(cause),
        NpgsqlException => "the server wants a password that was not given, lacks TLS that was asked for, or is no primary",
        _ => "the connection is broken",
    };
}
