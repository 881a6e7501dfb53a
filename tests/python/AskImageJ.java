// Answers each line of standard input, whose words lie between tabs, with a line of JSON:
//   open PATH                                  what ImageJ makes of the file: its shape, calibration and true values
//   measure PATH LOW HIGH [X Y WIDTH HEIGHT]   for each plane, Measure with "Limit to threshold" at those stored values

import ij.ImagePlus;
import ij.io.Opener;
import ij.measure.Calibration;
import ij.measure.Measurements;
import ij.process.ColorProcessor;
import ij.process.ImageProcessor;
import ij.process.ImageStatistics;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

public class AskImageJ {
  public static void main(String[] unused) throws Exception {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = line.split("\t");
      String answer = "null";
      try {
        ImagePlus image = new Opener().openImage(words[1]);
        if (image != null) answer = words[0].equals("open") ? described(image) : measured(image, words);
      } catch (RuntimeException refusal) {
        System.err.println(refusal);
      }
      System.out.println("answer " + answer);
    }
  }

  static String described(ImagePlus image) {
    Calibration scale = image.getCalibration();
    List<Object> values = new ArrayList<>();
    for (int plane = 1; plane <= image.getStackSize(); plane++) {
      ImageProcessor pixels = image.getStack().getProcessor(plane);
      for (int at = 0; at < pixels.getPixelCount(); at++) {
        int stored = pixels.get(at);
        if (pixels instanceof ColorProcessor) values.add(List.of(stored >> 16 & 255, stored >> 8 & 255, stored & 255));
        else values.add(scale.getCValue(pixels.getf(at)));
      }
    }
    return String.format(
        "{\"dimensions\": %s, \"size\": %s, \"unit\": \"%s\", \"values\": %s}",
        Arrays.toString(image.getDimensions()),
        List.of(scale.pixelWidth, scale.pixelHeight, scale.pixelDepth),
        scale.getUnit().replace("\u00b5", "u"),
        values);
  }

  static String measured(ImagePlus image, String[] words) {
    double[] given = Arrays.stream(words).skip(2).mapToDouble(Double::parseDouble).toArray();
    List<String> rows = new ArrayList<>();
    for (int plane = 1; plane <= image.getStackSize(); plane++) {
      ImageProcessor pixels = image.getStack().getProcessor(plane);
      pixels.setThreshold(given[0], given[1], ImageProcessor.NO_LUT_UPDATE);
      if (given.length > 2) pixels.setRoi((int) given[2], (int) given[3], (int) given[4], (int) given[5]);
      int wanted = Measurements.ALL_STATS | Measurements.LIMIT;
      ImageStatistics found = ImageStatistics.getStatistics(pixels, wanted, image.getCalibration());
      rows.add(String.format(
          "{\"pixels\": %s, \"area\": %s, \"mean\": %s, \"std\": %s, \"min\": %s, \"median\": %s, \"max\": %s}",
          found.pixelCount, found.area, found.mean, found.stdDev, found.min, found.median, found.max));
    }
    return rows.toString();
  }
}
