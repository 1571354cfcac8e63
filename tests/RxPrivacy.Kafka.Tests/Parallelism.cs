// These tests mostly wait for a broker, so more of them run at once than a small machine has cores.
[assembly: CollectionBehavior(MaxParallelThreads = 5)]
