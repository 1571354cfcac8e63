using System.Runtime.CompilerServices;
using RxPrivacy.Kafka;

// Programs that were compiled against this assembly look for these types in it.
[assembly: TypeForwardedTo(typeof(PublishedRelease))]
