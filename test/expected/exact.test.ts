import { describeSet } from './support.js';

describeSet('exact');
