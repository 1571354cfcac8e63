namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>
/// The response under a window, in time and memory that do not grow with the window. A window is a running total less the
/// same total a window earlier. So the response is the step response until the noise leaves the window, and after that
/// the difference of two step responses, which is 0 once both are level.
/// </summary>
internal sealed class WindowResponse : KernelResponse
{
    private readonly StepResponse _step;
    private readonly long _length;
    private readonly SquareSums _afterLeaving;

    // From here on the response is taken to be the weight divided by the kernel's area, as for any decay.
    private readonly long _settled;

    private WindowResponse(StepResponse step, long length, long settled)
    {
        _step = step;
        _length = length;
        _settled = settled;
        _afterLeaving = new SquareSums(age => step.At(length + age) - step.At(age));
    }

    public static WindowResponse OfWindow(StepResponse step, long length) => new(step, length, length + step.Kernel.EchoLength);

    /// <summary>A running total is a window that nothing leaves.</summary>
    public static WindowResponse OfTotal(StepResponse step) => new(step, long.MaxValue, step.Kernel.EchoLength);

    public override double Energy(long steps)
    {
        // Steps are counted apart by whether the noise is inside the window, and whether the step response is level yet.
        var inside = Math.Min(steps, _length);
        var unsettled = Math.Min(steps, _settled);
        lock (_step.Gate)
        {
            var unlevel = _step.Prepare(unsettled);
            var unlevelInside = (int)Math.Min(inside, unlevel);
            var unlevelAfter = (int)Math.Clamp(unsettled - inside, 0, unlevel);
            var levelEnergy = (inside - unlevelInside) * _step.Level * _step.Level;
            return _step.Squares.OfFirst(unlevelInside) + levelEnergy + _afterLeaving.OfFirst(unlevelAfter);
        }
    }
}
