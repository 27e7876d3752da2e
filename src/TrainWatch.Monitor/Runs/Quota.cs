namespace TrainWatch.Monitor.Runs;

/// <summary>A limit that all streams share.</summary>
internal sealed class Quota(long limit)
{
    private long _used;

    public long Limit => limit;

    public long Used => Interlocked.Read(ref _used);

    public bool TryTake(long amount)
    {
        if (Interlocked.Add(ref _used, amount) <= limit)
            return true;
        Return(amount);
        return false;
    }

    public void Return(long amount) => Interlocked.Add(ref _used, -amount);
}
