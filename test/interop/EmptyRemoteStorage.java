import java.io.InputStream;
import java.util.*;
import org.apache.kafka.server.log.remote.storage.*;

/** Kafka ships no remote storage, and takes remote.storage.enable only where it has one. No test fills a segment. */
public class EmptyRemoteStorage implements RemoteStorageManager {
  public Optional<RemoteLogSegmentMetadata.CustomMetadata> copyLogSegmentData(RemoteLogSegmentMetadata segment, LogSegmentData data) { throw new UnsupportedOperationException(); }
  public InputStream fetchLogSegment(RemoteLogSegmentMetadata segment, int from) { throw new UnsupportedOperationException(); }
  public InputStream fetchLogSegment(RemoteLogSegmentMetadata segment, int from, int to) { throw new UnsupportedOperationException(); }
  public InputStream fetchIndex(RemoteLogSegmentMetadata segment, IndexType type) { throw new UnsupportedOperationException(); }
  public void deleteLogSegmentData(RemoteLogSegmentMetadata segment) {}
  public void configure(Map<String, ?> settings) {}
  public void close() {}
}
