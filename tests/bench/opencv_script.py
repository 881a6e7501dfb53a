"""What one would write in place of `tonescope equalize`: for a file, or for a folder in a pool of processes."""

import os
import sys

import cv2


def equalize(source, target):
    image = cv2.cvtColor(cv2.imread(source), cv2.COLOR_BGR2YCrCb)
    image[..., 0] = cv2.equalizeHist(image[..., 0])
    cv2.imwrite(target, cv2.cvtColor(image, cv2.COLOR_YCrCb2BGR))


if __name__ == "__main__":
    source, target = sys.argv[1:]
    if os.path.isdir(source):
        from multiprocessing import Pool

        # The pool already keeps every core busy, so OpenCV's own threads would only get in its way.
        with Pool(initializer=cv2.setNumThreads, initargs=[1]) as pool:
            pairs = [(os.path.join(source, name), os.path.join(target, name)) for name in os.listdir(source)]
            pool.starmap(equalize, pairs, chunksize=1)
    else:
        equalize(source, target)
