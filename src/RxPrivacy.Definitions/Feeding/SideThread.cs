namespace RxPrivacy.Definitions.Feeding;

/// <summary>
/// Runs tasks in order on one thread outside the thread pool. The thread is kept while tasks keep coming, because a new one for
/// each is slow. It ends by itself after a pause, so there is nothing to dispose.
/// </summary>
/// <param name="pause">How long the thread waits for another task.</param>
internal sealed class SideThread(TimeSpan pause) : TaskScheduler
{
    // It is also the lock for itself and for _isRunning.
    private readonly Queue<Task> _tasks = new();
    private bool _isRunning;

    protected override void QueueTask(Task task)
    {
        lock (_tasks)
        {
            if (!_isRunning)
                new Thread(Run) { IsBackground = true }.Start();

            _isRunning = true;
            _tasks.Enqueue(task);
            Monitor.Pulse(_tasks);
        }
    }

    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

    // Only debuggers ask.
    protected override IEnumerable<Task>? GetScheduledTasks() => null;

    private void Run()
    {
        while (Next() is { } task)
            TryExecuteTask(task);
    }

    // Null when the thread must end.
    private Task? Next()
    {
        lock (_tasks)
        {
            if (_tasks.Count == 0)
                Monitor.Wait(_tasks, pause);

            _isRunning = _tasks.TryDequeue(out var task);
            return task;
        }
    }
}
